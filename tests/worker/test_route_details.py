from plugin_bridge.formats.routes import read_route
from plugin_bridge.worker.route_details import details_of
from tests.worker.peer import wire_route


def test_a_dragged_point_keeps_the_route_files_figures_but_another_route_gets_none(examples):
    from_file = read_route(examples / "route.rtz")
    route = wire_route(from_file)
    before = details_of(route, {}, from_file)
    assert before[2].radius_nm
    route.points[2].lon += 0.002
    assert details_of(route, {}, from_file) == before
    for point in route.points:
        point.lat += 1
    assert not any(each.radius_nm for each in details_of(route, {}, from_file))
