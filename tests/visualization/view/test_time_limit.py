"""A user's rule that never returns is stopped, its line is named, and the page goes on."""

import signal
import threading
from pathlib import Path

import pytest
from playwright.sync_api import expect
from tqdm import TMonitor

from spatial_pgg.visualization.view.rendering import page_html, readouts_html
from spatial_pgg.visualization.view.state import playback, time_limit
from spatial_pgg.visualization.view.state.board_actions import select
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.model_source import ModelSource
from spatial_pgg.visualization.view.state.picture import board_picture
from tests.visualization.view.browsing import press, shows

MODEL = """\
import time
from spatial_pgg import Player, PublicGoodsModel
def stuck(is_stuck, model=None):
    {loop}
class Own(Player):
    def payoff(self):
        stuck({payoff})
        return super().payoff()
class Model(PublicGoodsModel):
    player_class = Own
    def __init__(self, **settings):
        stuck({constructor})
        super().__init__(**settings)
    def step(self):
        stuck({step}, self)
        super().step()
    def can_change(self):
        return True
stuck({file})
"""
SPINNING = "while is_stuck: pass"


def write_model(loop=SPINNING, **places):
    conditions = dict.fromkeys(["payoff", "constructor", "step", "file"], False) | places
    Path("stuck.py").write_text(MODEL.format(loop=loop, **conditions))


@pytest.fixture
def short_limit(monkeypatch, until):
    """Shorten the limit, and check afterwards that no thread is left running."""
    write_model()
    ModelSource("stuck.py")  # This imports all that loading needs, which may take long.
    monkeypatch.setattr(time_limit, "LIMIT_SECONDS", 2)
    before = set(threading.enumerate())
    yield
    until(lambda: all(isinstance(x, TMonitor) for x in set(threading.enumerate()) - before))


def assert_stopped_and_mended_by_reload(lab):
    assert lab.error.startswith("stuck.py, line 4 `while is_stuck")
    assert "still running after 2 seconds" in page_html(lab)
    write_model()
    lab.reload()
    playback.one_step(lab)
    assert not lab.error and lab.run.frame.time == 1


@pytest.mark.parametrize(
    "loop",
    [
        SPINNING,
        "while is_stuck: time.sleep(0.01)",
        "while is_stuck: model.payoffs",  # This spends its time in another method of the user's.
    ],
)
def test_a_step_is_stopped_at_the_line_of_its_loop(loop, short_limit):
    write_model(loop, step=True)
    lab = Lab("size=4", ModelSource("stuck.py"))
    playback.one_step(lab)
    assert_stopped_and_mended_by_reload(lab)


@pytest.mark.parametrize("place", ["file", "constructor", "payoff"])
def test_so_are_loading_building_and_inspecting(place, short_limit):
    lab = Lab("size=4", ModelSource("stuck.py"))
    write_model(**{place: True})
    lab.reload()
    select(lab, (0, 0))
    board_picture(lab)
    readouts_html(lab)
    assert_stopped_and_mended_by_reload(lab)


def test_a_loop_that_catches_every_exception_is_stopped_too(short_limit):
    def stubborn():
        while True:
            try:  # noqa: SIM105
                sum(range(100))
            except BaseException:
                pass

    with pytest.raises(time_limit.TimeLimitExceeded):
        time_limit.within_time_limit(stubborn)


@pytest.mark.parametrize("is_cancelled", [False, True])
def test_a_step_that_gets_stuck_late_in_an_experiment_is_stopped(is_cancelled, short_limit, until):
    write_model("while is_stuck: open('stuck', 'w').close()", step="self.steps == 90")
    lab = Lab("size=5", ModelSource("stuck.py"))
    lab.set_experiment_fields(r="4")
    lab.start_experiment()
    until(Path("stuck").exists)
    if is_cancelled:
        lab.experiment.cancel()
    until(lambda: not lab.experiment.running)
    assert "failed: stuck.py, line 4 `while is_stuck" in lab.experiment.status


@pytest.mark.slow
def test_many_slow_steps_are_not_taken_for_one_that_is_stuck(short_limit, until):
    """Before an experiment, its trial runs alone take longer than the limit."""
    write_model("if is_stuck: time.sleep(0.06)", step=True)
    lab = Lab("size=5", ModelSource("stuck.py"))
    lab.start_experiment()
    lab.experiment.cancel()
    assert not lab.error
    until(lambda: not lab.experiment.running)
    assert lab.experiment.status == "Cancelled."


@pytest.mark.slow
@pytest.mark.xdist_group("browser")
def test_the_served_page_recovers_and_ctrl_c_stops_the_server(serve, visit, until):
    write_model(step=True)
    served = serve("--model", "stuck.py")
    page = visit("size=4", at=served)
    press(page, "Play")
    shows(page, "error", "stuck.py, line 4 `while is_stuck: pass`: still running after 10 seconds")
    write_model("if is_stuck: open('stuck', 'w').close(); time.sleep(1e6)", step="self.steps == 2")
    press(page, "Reload")
    expect(page.locator(".pgg-error")).to_have_count(0)
    press(page, "One step")
    shows(page, "status", "step 1")
    press(page, "One step")
    until(Path("stuck").exists)
    page.close()
    served.process.send_signal(signal.SIGINT)
    assert served.process.wait(60) == 130
    assert served.errors.read_text() == "Stopped.\n"
    served.errors.write_text("")
