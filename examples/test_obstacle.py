"""The example's string comes to rest on both hills, and the methods keep their order on the way."""

from examples import obstacle
from tests.support import needs_report
from verify import ccm, trace


def test_the_orders_hold_while_the_string_meets_the_ground():
    obstacle.check_the_orders()
    heights = trace(ccm, obstacle.problem, obstacle.case.x0, obstacle.case.sweeps).iterates[-1]
    assert (heights >= obstacle.ground).all()
    assert (heights == obstacle.ground)[[3, 11]].all()


@needs_report
def test_the_picture_is_drawn(tmp_path):
    obstacle.draw(tmp_path / "picture.png")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
