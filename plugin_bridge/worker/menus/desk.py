"""The conversation behind the menus: open dialogs, messages, and settings to be stored."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from plugin_bridge.errors import InputError
from plugin_bridge.worker import isolane_pb2 as wire
from plugin_bridge.worker.chartroom import Chartroom
from plugin_bridge.worker.forms import Dialog, Entries, EntryError

_Entries = TypeVar("_Entries", bound=Entries)


class Desk:
    def __init__(self, room: Chartroom, send: Callable[[wire.ToPlugin], None]) -> None:
        self.room = room
        self.send = send
        self.waiting: Callable[[], bool] | None = None
        """Work that a dialog left unfinished; it is called until it returns True."""
        self._open: dict[str, tuple[Dialog[Any], Callable[[Any], None]]] = {}

    def say(self, text: str, title: str = "Isolane") -> None:
        self.send(wire.ToPlugin(form=wire.Form(title=title, text=text)))

    def ask(self, dialog: Dialog[_Entries], submitted: Callable[[_Entries], None]) -> None:
        """`submitted` may raise EntryError, and the dialog is then shown again."""
        self._open[dialog.id] = dialog, submitted
        self.show(dialog)

    def show(self, dialog: Dialog[Any], errors: Mapping[str, str] | None = None) -> None:
        self.send(wire.ToPlugin(form=dialog.form(errors)))

    def submit(self, command: wire.Command) -> None:
        if command.id not in self._open:
            if command.values:
                self.say("The worker restarted while that dialog was open. Please enter it again.")
            return
        dialog, submitted = self._open[command.id]
        try:
            submitted(dialog.read(command.values))
        except EntryError as error:
            self.show(dialog, error.errors)

    def store(self, **changes: object) -> None:
        """Changes the settings, here and in the plugin's keeping."""
        room = self.room
        if room.settings_error:
            raise InputError(f"{room.settings_error}. They are left as they are.")
        room.settings = room.settings.model_copy(update=changes)
        document = room.settings.model_dump_json(exclude_none=True)
        self.send(wire.ToPlugin(store=wire.Settings(json=document)))
        room.reconcile()
