"""A scripted worker, for sending the plugin exactly what a test wants."""

import json
import queue
import threading

import zmq

from plugin_bridge.worker import isolane_pb2 as wire
from scripts.harness.waiting import wait_for

NO_WORKER = {"StartWorker": 0}


def feature(geometry_type, coordinates, **properties):
    geometry = {"type": geometry_type, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def dot(lat, lon, colour):
    return feature("Point", [lon, lat], colour=colour, fill=1, size_px=16)


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


class Peer:
    """Welcomes the plugin, repeats `picture`, and keeps all that it hears."""

    def __init__(self, endpoint):
        self.picture = wire.Picture()
        self.welcome = wire.Welcome(protocol=wire.PROTOCOL, version="scripted")
        for menu in "CANVAS", "ROUTE", "WAYPOINT":
            self.welcome.menu.add(id=menu, label="Probe", menu=menu)
        self._heard = []
        self._outbox = queue.SimpleQueue()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve, args=(endpoint,))
        self._thread.start()

    def draw(self, *features):
        self.picture = wire.Picture(geojson=collection(*features))

    def send(self, frame=None, **body):
        self._outbox.put(wire.ToPlugin(**body).SerializeToString() if frame is None else frame)

    def heard(self, kind):
        return [getattr(each, kind) for each in list(self._heard) if each.HasField(kind)]

    def expect(self, kind, test=lambda body: True):
        """Waits for such a message, and gives the newest."""
        return wait_for(lambda: list(filter(test, self.heard(kind))), f"a message: {kind}")[-1]

    def forget(self):
        self._heard.clear()

    def close(self):
        self._stop.set()
        self._thread.join()

    def _serve(self, endpoint):
        with zmq.Context() as context, context.socket(zmq.ROUTER) as socket:
            socket.linger = 0
            socket.bind(endpoint)
            plugin = None
            while not self._stop.wait(0.2):
                while socket.poll(0):
                    plugin, frame = socket.recv_multipart()
                    self._heard.append(message := wire.ToWorker.FromString(frame))
                    if message.HasField("hello"):
                        self.send(welcome=self.welcome)
                if plugin:
                    self.send(picture=self.picture)
                while plugin and not self._outbox.empty():
                    socket.send_multipart([plugin, self._outbox.get()])
