"""The task page in Chromium: a bot's thresholds, every input device, interruptions, and each kind of fault."""

import os
import socket
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest
import uvicorn
from django.urls import reverse
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from geometry.core.colour.cones import Deficiency
from geometry.core.colour.matrices import length, power
from geometry.core.observer.fit import fit_observer
from geometry.core.observer.per_centre import fit_per_centre
from geometry.core.simulated.observers import SimulatedObserver
from measurement.core.tasks.matching.protocol import PAPER
from measurement.models import Match, MatchTrial, Run, SittingEvent
from tests.browser import serious_violations
from tests.measurement.bot import Bot, lenient
from tests.measurement.runs import BRIEF, TINY, opened, prepare, set_up

SMALL = {"viewport": {"width": 480, "height": 400}}  # few pixels to paint
ANSWERS = "**/answers/"


@pytest.fixture
def begin(open_page, observer, fitted):
    """`begin()` gives a bot that has started the task in a browser of its own."""
    prepare(observer, TINY)

    def begin(metric=None, page=None, **options):
        bot = Bot(page or open_page(observer.user, **{**SMALL, **options}), metric)
        bot.page.goto(reverse("measurement:task", args=[observer.pk]))
        bot.start()
        return bot

    return begin


def saved(bot):
    """Once the outbox is empty: the numbers of the trials that have an answer."""
    bot.page.evaluate("dispatchEvent(new Event('online'))")
    expect(bot.page.locator("#task-intro")).to_have_attribute("data-unsent", "0")
    return list(Match.objects.order_by("pk").values_list("trial__number", flat=True))


def on_show(bot):
    assert bot.wait() == "showing"
    return MatchTrial.objects.get(pk=bot.trial()).number


def test_a_bot_with_known_thresholds_gets_them_back(begin, observer):
    """With COLORWEAK_FULL=1 it measures ten test colours instead of one."""
    wider = {"levels": PAPER.levels, "centres_per_level": 2} if os.environ.get("COLORWEAK_FULL") else {}
    prepare(observer, TINY, practice_trials=1, **wider)
    run = Run.objects.begin(observer, seed=1)
    truth = lenient(SimulatedObserver({Deficiency.DEUTAN: 0.5}).metric)
    bot = begin(truth)
    assert bot.play() == 1 + run.planned
    expect(bot.page.get_by_role("heading", name="All your answers are saved")).to_be_visible()

    matches = Match.objects.usable().as_arrays()
    asked = np.stack([matches.centres, matches.centres + matches.offsets[:, None] * matches.directions], axis=1)
    assert_allclose(bot.seen[1:], asked, atol=0.1)  # the canvas's pixels
    thresholds = np.abs(matches.offsets) * length(truth(matches.centres), matches.directions)
    errors = {"pixels": bot.seen[1:] - asked, "matches": thresholds - 1}
    for name, fitted in {
        "per-centre": fit_per_centre(matches),
        "smooth": fit_observer(matches).ellipsoids(np.array(run.blocks)),
    }.items():
        whiten = power(truth(fitted.centres), -0.5)
        errors[name] = np.linalg.eigvalsh(whiten @ fitted.metrics @ whiten) ** -0.5 - 1  # of radii, fitted over true
    for name, error in errors.items():
        print(f"Error of {name}: median {np.median(np.abs(error)):.3f}, worst {np.abs(error).max():.3f}")
    assert np.abs(errors["matches"]).max() < 0.05
    assert np.abs(errors["smooth"]).max() < 0.12
    # Fourteen fixed directions miss the tip of a long ellipsoid, so there the bot's own 4% grows in a fit by itself.
    assert np.median(np.abs(errors["per-centre"])) < 0.08


def test_an_observer_who_sees_no_difference_leaves_a_bound(begin):
    bot = begin(lenient(times=100))
    bot.play(1)
    saved(bot)
    match = Match.objects.get()
    assert (match.censored, abs(match.offset)) == (True, max(-match.trial.low, match.trial.high))


def test_wheel_trackpad_and_touch_all_move_the_colour(begin):
    bot = begin(has_touch=True)
    page, touch = bot.page, bot.page.context.new_cdp_session(bot.page)

    def swipe():
        for kind, y in [("touchStart", 100), ("touchMove", 140), ("touchMove", 180), ("touchEnd", None)]:
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": 99, "y": y}] if y else []})

    page.mouse.move(99, 99)
    devices = [
        lambda: page.mouse.wheel(0, 120),
        lambda: page.mouse.wheel(0, -2),
        swipe,
        page.locator("[data-way='1']").tap,
    ]
    for use in devices:
        bot.wait()
        bot.look()
        before, bot.last = bot.colours[1], bot.trial()
        use()
        assert any(bot.look() and (bot.colours[1] != before).any() for _ in range(200))
        page.get_by_role("button", name="They match").click()
    assert saved(bot) == [1, 2, 3, 4]


def test_interruptions_pause_the_task_and_are_recorded(begin):
    bot = begin()
    page = bot.page
    # Headless Chromium has no tabs to hide, zoom to set or second screen, so these change what the page reads.
    hide = """(value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }"""
    zoom = "(value) => { devicePixelRatio = value ? 1.25 : 1; dispatchEvent(new Event('resize')); }"
    move = "(value) => { screen.left = value ? 4000 : 0; dispatchEvent(new Event('resize')); }"
    causes = {
        "fullscreen": "(value) => value && document.exitFullscreen()",
        "hidden": hide,
        "zoom": zoom,
        "screen": move,
    }
    for cause, script in causes.items():
        assert on_show(bot) == 1
        page.evaluate(script, True)
        expect(page.locator(f"[data-cause={cause}]")).to_be_visible()
        assert bot.look() < 0.1  # both patches are gone
        page.evaluate(script, False)
        page.keyboard.press("Enter")
        expect(page.locator("#task")).to_have_attribute("data-phase", "showing")
    bot.play(1, careful=False)
    page.keyboard.press("p")
    assert serious_violations(page) == []
    page.get_by_role("button", name="End this sitting").click()
    expect(page.get_by_role("heading", name="End this sitting, and wait 3 days?")).to_be_visible()
    page.keyboard.press("Enter")  # which goes back
    page.get_by_role("button", name="End this sitting").click()
    page.get_by_role("button", name="Yes, end it").click()
    expect(page.get_by_role("heading", name="This sitting is over")).to_be_visible()
    assert [event.kind for event in SittingEvent.objects.interruptions()] == list(causes)


def test_ending_a_sitting_without_an_answer_asks_nothing(begin):
    bot = begin()
    bot.wait()
    bot.page.keyboard.press("p")
    bot.page.get_by_role("button", name="End this sitting").click()
    bot.page.wait_for_url(lambda url: "/task/" not in url)
    assert SittingEvent.objects.filter(kind="stopped").exists()


def test_a_reload_goes_on_at_the_same_trial(begin):
    bot = begin()
    bot.play(1, careful=False)
    bot.page.route(ANSWERS, lambda route: route.abort())
    bot.play(1, careful=False)
    bot.page.reload()
    bot.page.unroute(ANSWERS)
    bot.start()
    assert (on_show(bot), saved(bot)) == (3, [1, 2])


def test_a_closed_browser_sends_what_it_held(begin):
    bot = begin()
    bot.page.context.set_offline(True)
    bot.play(2, careful=False)
    kept = bot.page.context.storage_state()
    bot.page.context.close()
    assert not Match.objects.exists()
    bot = begin(storage_state=kept)
    assert (on_show(bot), saved(bot)) == (3, [1, 2])


def test_dropped_requests_dropped_replies_and_repeats_lose_and_double_nothing(begin):
    bot = begin()
    offline = bot.page.locator("#task [data-saving=offline]")

    bot.page.context.set_offline(True)
    bot.play(2, careful=False)
    expect(offline).to_be_visible()
    assert not Match.objects.exists()
    bot.page.context.set_offline(False)
    assert saved(bot) == [1, 2]

    bot.page.route(ANSWERS, lambda route: (route.fetch(), route.abort()))
    bot.play(1, careful=False)
    expect(offline).to_be_visible()
    assert Match.objects.count() == 3
    bot.page.unroute_all(behavior="wait")
    assert saved(bot) == [1, 2, 3]

    bot.page.route(ANSWERS, lambda route: (route.fetch(), route.continue_()))
    bot.play(1, careful=False)
    assert (saved(bot), on_show(bot)) == ([1, 2, 3, 4], 5)


@contextmanager
def server(port=0):
    listener = socket.create_server(("127.0.0.1", port))
    running = uvicorn.Server(
        uvicorn.Config("colorweak.asgi:application", log_config=None, lifespan="off", loop="asyncio")
    )
    thread = threading.Thread(target=running.run, args=([listener],), daemon=True)
    thread.start()
    while not running.started and thread.is_alive():
        time.sleep(0.02)
    try:
        yield listener.getsockname()[1]
    finally:
        running.should_exit = True
        thread.join()


def test_the_task_outlives_a_server_restart(begin):
    with server() as port:
        bot = begin(base_url=f"http://127.0.0.1:{port}")
        bot.play(1, careful=False)
        saved(bot)
    bot.play(2, careful=False)
    expect(bot.page.locator("#task [data-saving=offline]")).to_be_visible()
    with server(port):
        assert (saved(bot), on_show(bot)) == ([1, 2, 3], 4)


def test_two_tabs_cannot_both_answer(begin, observer):
    first = begin()
    second = begin(page=first.page.context.new_page())
    expect(first.page.locator("[data-dialogue=replaced]")).to_be_visible()
    assert on_show(second) == 1

    opened(observer)  # another device, of which the second tab hears only when it answers
    second.page.wait_for_timeout(1000)  # its clock lags the server's by the time that a reply took
    second.play(1, careful=False)
    expect(second.page.locator("[data-dialogue=replaced]")).to_be_visible()
    assert saved(second) == []


def test_the_quick_test_offers_a_first_result(begin, observer):
    prepare(observer, BRIEF)
    opened(observer).answer(11)
    bot = begin()
    bot.play(1, careful=False)
    bot.page.get_by_role("button", name="See my first result").click()
    bot.page.wait_for_url("**" + reverse("geometry:result", args=[observer.pk]))
    assert Run.objects.get().profiled == 12


def test_a_visitor_tries_two_minutes_and_nothing_is_stored(open_page):
    page = open_page(**SMALL)
    page.clock.install()
    bot = Bot(page, hurry=False)
    page.goto(reverse("measurement:try"))
    bot.start()
    bot.play(1, careful=False)
    page.keyboard.press("Enter")
    page.clock.fast_forward(10_000)
    bot.play(1, careful=False)
    page.clock.fast_forward(110_000)
    expect(page.get_by_role("heading", name="How close your matches were")).to_be_visible()
    red_green, *others = page.locator("output").all_inner_texts()
    assert float(red_green) == pytest.approx(bot.seen[1][1][1], abs=0.2)
    assert others == ["–", "–"]
    assert not Run.objects.exists()


def test_the_controls_keep_off_the_patches_on_a_sideways_phone_and_at_double_zoom(begin):
    """A zoomed window is one of half the size. Under the controls, the canvas must hold nothing but the surround."""
    spread_under_controls = """() => {
      const canvas = document.querySelector("#task canvas");
      const top = Math.ceil(document.querySelector(".task-foot").getBoundingClientRect().top * devicePixelRatio);
      const { data } = canvas.getContext("2d").getImageData(0, top, canvas.width, canvas.height - top);
      return new Set(data.filter((_, index) => index % 4 === 1)).size;
    }"""
    for width, height, touch in [(667, 320, True), (640, 340, False)]:
        bot = begin(viewport={"width": width, "height": height}, has_touch=touch)
        assert on_show(bot) == 1
        assert bot.page.evaluate(spread_under_controls) == 2
        assert bot.page.evaluate("document.querySelector('.task-foot').scrollWidth") == width
        bot.page.close()


@pytest.mark.parametrize("masked", ["innerWidth", "innerWidth + 100"])
def test_a_screen_size_that_follows_the_window_does_not_block_the_task(open_page, observer, masked):
    """Fingerprinting protection gives the window's own size, which the page can tell, or else a rounded one."""
    prepare(observer, TINY)
    set_up(observer, screen={"width": 1400, "height": 900, "pixelRatio": 1})
    bot = Bot(open_page(observer.user, **SMALL))
    bot.page.add_init_script(f"Object.defineProperty(screen, 'width', {{get: () => {masked}}})")
    bot.page.goto(reverse("measurement:task", args=[observer.pk]))
    bot.page.locator("#task-start").click()
    if masked != "innerWidth":
        bot.page.get_by_role("button", name="It is the same screen").click()
    bot.page.wait_for_selector("#task[data-phase]")
    assert on_show(bot) == 1


def test_a_jump_of_the_devices_clock_changes_nothing(begin):
    bot = begin()
    assert on_show(bot) == 1
    bot.page.evaluate("() => { const later = Date.now() + 2 * 3600e3; Date.now = () => later; }")
    bot.play(1, careful=False)
    assert (saved(bot), on_show(bot)) == ([1], 2)
    assert Match.objects.get().duration_ms < 60_000


def test_answers_wait_while_another_account_is_signed_in(begin, open_page, experimenter):
    bot = begin()
    context, own = bot.page.context, bot.page.context.cookies()
    context.add_cookies(open_page(experimenter).context.cookies())
    bot.play(1, careful=False)
    expect(bot.page.locator("#task [data-saving=denied]")).to_be_visible()
    bot.page.reload()
    expect(bot.page.get_by_role("link", name="Sign in with another account")).to_be_visible()
    context.add_cookies(own)
    bot.page.reload()
    assert saved(bot) == [1]


@pytest.mark.parametrize("phone", [True, False])
def test_the_instructions_suit_the_device(phone, open_page, observer):
    prepare(observer, TINY)
    page = open_page(observer.user, viewport={"width": 390, "height": 800}, has_touch=phone, is_mobile=phone)
    page.goto(reverse("measurement:task", args=[observer.pk]))
    text = page.inner_text("#task-intro")
    assert ("sliding a finger" in text, "sideways" in text, "Enter" not in text) == (phone,) * 3
