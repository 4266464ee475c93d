"""The live page, driven in a real browser."""

import re
import statistics
from itertools import pairwise
from pathlib import Path

import pytest
from support import same_counts

import mmerge_graph as mm
from mmerge_graph.corpus.synthetic import appointment_dialogues

pytestmark = pytest.mark.slow

# One session serves all the tests.
AFRESH = """() => {
  for (const key in journals) delete journals[key];
  desks = {};
  view.clear();
  change(data.presets["Figure 1"]);
}"""


@pytest.fixture
def page(visit, served):
    """The page, learning Figure 1."""
    page = visit(served.url)
    page.set_default_timeout(90_000)
    page.evaluate(AFRESH)
    return settled(page)


def settled(page):
    page.wait_for_selector("body:not(.busy)", state="attached")
    return page


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    return settled(page)


def title(page):
    return page.inner_text("#caption p")


def places(page):
    """The middle of each emitting state, on the screen."""
    boxes = {
        n.get_attribute("id"): n.query_selector("ellipse").bounding_box()
        for n in page.query_selector_all("#picture .node[id^=s]:not(#start)")
    }
    return {
        name: complex(b["x"] + b["width"] / 2, b["y"] + b["height"] / 2)
        for name, b in boxes.items()
    }


def download(page, kind):
    page.click("#download")
    with page.expect_download() as started:
        page.click(f"#files [data-kind={kind}]")
    started.value.save_as(path := Path(started.value.suggested_filename))
    return path


def test_typing_gives_a_graph_an_expression_and_samples(page):
    page.fill("#examples", "ab\nabab")
    assert settled(page).inner_text("#expression") == "(ab)+"
    assert page.locator("#picture .node").count() == 4
    samples = page.locator("#samples .text").all_inner_texts()
    assert len(samples) > 2 and all(re.fullmatch("(ab)+", sample) for sample in samples)
    page.click("#samples .text")
    assert "Probability" in page.inner_text("#verdict")
    page.click("#s1 ellipse")
    assert page.inner_text("#details h2") == "State 1"


def choose(page, name):
    page.click(f"#presets >> text={name}")
    return settled(page)


def test_a_ready_made_set_loses_neither_my_examples_nor_my_changes_to_it(page):
    page.fill("#examples", "ab\nabab")
    dates = choose(page, "Dates").input_value("#examples")
    page.fill("#examples", dates + "2000-01-01")
    choose(page, "Process").reload()
    settled(page).click("#own")
    assert settled(page).input_value("#examples") == "ab\nabab"
    assert choose(page, "Dates").input_value("#examples") == dates + "2000-01-01"
    for expected in (dates, dates + "2000-01-01"):
        page.click("#reset")
        assert settled(page).input_value("#examples") == expected


def test_work_on_the_opening_examples_outlives_a_ready_made_set_and_other_starts(page):
    page.fill("#negatives", "b")
    press(page, "Escape", "h", "m", "m")
    choose(page, "Process").click("#own")
    assert title(settled(page)) == "6 states, after 2 merges"
    assert page.input_value("#negatives") == "b"
    page.select_option("#start", "bigram")
    settled(page).click("#merge")
    assert title(settled(page)) == "2 states, after 1 merge"
    page.select_option("#start", "trivial")
    assert title(settled(page)) == "6 states, after 2 merges"


def test_a_double_click_or_a_held_key_is_one_action(page):
    page.dblclick("#samples .wrong", delay=150)
    assert settled(page).input_value("#negatives").count("\n") == 1
    looks = "texts => texts.map((text) => getComputedStyle(text).textDecorationLine)"
    assert set(page.eval_on_selector_all("#samples .text", looks)) == {"none"}
    press(page, "h").dblclick("#merge", delay=150)
    assert title(settled(page)) == "7 states, after 1 merge"
    for _ in range(3):
        page.keyboard.down("m")
    page.keyboard.up("m")
    assert title(settled(page)) == "6 states, after 2 merges"
    page.dblclick("#undo")
    assert title(settled(page)) == "8 states, the trivial model"


def test_numbers_that_name_no_pair_merge_nothing(page):
    press(page, "h", *"mmm").fill("#slider", "1")
    for first, second, message in [
        ("2 6", "", "one state's number in each box"),
        ("99", "", "no state 99"),
        ("2", "0", "no state 0"),
        ("1", "3", "the same state twice"),
        ("", "2", "a second state"),
    ]:
        page.fill("#first", first)
        page.fill("#second", second)
        page.keyboard.press("Enter")
        page.click("#merge", force=True)
        assert message in settled(page).inner_text("#preview .refusal")
        assert (title(page), page.get_attribute("#slider", "max")) == (
            "7 states, after 1 merge",
            "3",
        )

    page.fill("#first", "#4")
    assert "place of 2 later merges" in press(page, "Enter").inner_text("#remark")
    page.click("#undo")
    assert (title(settled(page)), page.get_attribute("#slider", "max")) == (
        "7 states, after 1 merge",
        "3",
    )


def test_the_search_stops_at_the_highest_posterior_and_is_one_step_to_undo(page):
    found = title(press(page, "h", "m", "f"))
    assert "highest log posterior" in page.inner_text("#remark")
    assert title(press(page, "ArrowLeft")) == "7 states, after 1 merge"
    assert title(press(page, "ArrowRight")) == found
    chosen, scores = int(page.input_value("#slider")), []
    page.fill("#slider", "0")
    for _ in range(8):
        score = re.search("log posterior (.*)", settled(page).inner_text("#caption"))[1]
        scores.append(float(score.replace("−", "-")))
        page.keyboard.press("ArrowRight")
    assert scores.index(max(scores)) == chosen > 2


def test_a_stray_space_is_pointed_out_and_changes_no_other_line(page):
    page.fill("#examples", "a1\nb2\n\nc 3\nd4")
    assert "Line 4 has a space" in settled(page).inner_text("#remarks")
    assert page.inner_text("#examples-size") == "4 lines, 9 tokens"
    page.click("#remarks button")
    assert settled(page).inner_text("#examples-size") == "4 lines, 5 tokens"
    assert not page.is_visible("#remarks p")


@pytest.mark.parametrize(
    ("line", "direction"), [("הילד אוכל go לחם", -1), ("the word לחם אוכל", 1)]
)
def test_an_expression_reads_in_one_direction(page, line, direction):
    page.fill("#examples", line)
    words = settled(page).locator("#expression bdi").all()
    lefts = [direction * word.bounding_box()["x"] for word in words]
    assert len(lefts) == 4 and lefts == sorted(lefts)


def test_on_a_phone_a_swipe_scrolls_and_an_error_is_in_sight(page, chromium, served):
    size = {"width": 390, "height": 700}
    with chromium.new_context(viewport=size, is_mobile=True, has_touch=True) as phone:
        page = phone.new_page()
        page.goto(served.url)
        settled(page).fill("#negatives", "ab")
        notice = settled(page).locator("#notice").bounding_box()
        assert 0 <= notice["y"] < notice["y"] + notice["height"] < size["height"]
        page.fill("#negatives", "")
        assert settled(page).evaluate("document.documentElement.scrollWidth") == size["width"]

        page.locator("#picture").scroll_into_view_if_needed()
        before, top = page.get_attribute("#picture svg", "viewBox"), page.evaluate("scrollY")
        frame, touch = page.locator("#picture").bounding_box(), phone.new_cdp_session(page)
        for step, kind in enumerate(["touchStart", *["touchMove"] * 6]):
            point = {"x": 200, "y": frame["y"] + 20 + 25 * step}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        page.wait_for_function("top => scrollY < top - 50", arg=top)
        assert page.get_attribute("#picture svg", "viewBox") == before


def test_on_a_phone_graphs_are_stacked_and_readable_and_nothing_covers_a_title(page):
    size = page.viewport_size
    page.set_viewport_size({"width": 390, "height": 700})
    try:
        choose(press(page, "h", "b"), "Process")
        assert min(type_size(page, "#model"), type_size(page, "#bigram")) >= 10
        boxes = [page.locator(part).bounding_box() for part in ("#caption", "#tidy", "#bigram")]
        assert all(a["y"] + a["height"] <= b["y"] for a, b in pairwise(boxes))
    finally:
        page.set_viewport_size(size)


def test_the_grammar_view_has_rules_trees_and_sentences_that_tell_the_models_apart(page, served):
    press(page, "r")
    assert choose(page, "aⁿbⁿ").inner_text("#rules").split() == [*"S→ab|aSb"]
    assert str(served.model) == "S → a b | a S b"
    rows = page.locator("#witnesses tr:has(button)").all_inner_texts()
    assert {"".join(row.split()[1:]) for row in rows} >= {"✓✕✕", "✓✓✕"}

    sample = page.inner_text("#samples .text")
    page.click("#samples .text")
    assert "".join(page.locator("#tree .token").all_text_contents()) == sample
    assert page.locator("#tree .category").count() == len(sample) // 2
    assert download(page, "tree-dot").read_text("utf-8").count("->") == len(sample) * 3 // 2 - 1
    page.fill("#sequence", "aab")
    assert page.inner_text("#parse") == "No tree: it ends too early. Expected “b”. Guess a tree"
    assert page.inner_text("#verdicts").split() == ["✕Tree", "✕Flat", "✓Bigram"]

    page.click("#samples .wrong")
    settled(page).fill("#sequence", sample)
    assert "No tree" in page.inner_text("#parse")
    assert mm.log_probability(served.model, sample) == float("-inf")


def test_the_grammar_view_steps_through_the_merges_and_zooms_each_picture(page, served):
    choose(press(page, "r"), "Relative clauses")
    grammar = served.model
    for steps in reversed(range(len(grammar.steps))):
        press(page, "ArrowLeft")
        assert page.inner_text("#rules").split() == grammar.stage(steps).text(width=999).split()
    page.click("#step-next")
    assert str(grammar.steps[0]) in press(page, "s").inner_text("#step-caption")

    def scales():
        return page.evaluate("[steps.picture, view.picture, bigramPicture].map((p) => p.scale)")

    for place, pane in enumerate(["#tree-pane", "#model", "#bigram"]):
        page.locator("#verdicts button").nth(place).click()
        assert type_size(page, pane) >= 10
        before = scales()
        page.click(f"{pane} [aria-label='Zoom in']")
        press(page, "+")
        assert scales() == pytest.approx([s * 1.69 ** (n == place) for n, s in enumerate(before)])


def type_size(page, pane):
    """The size of a picture's usual type on the screen, once the picture has met its frame."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    size = "(text) => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a"
    return statistics.median_high(page.eval_on_selector_all(f"{pane} text", f"a => a.map({size})"))


def test_an_expression_cuts_no_emoji_apart(page):
    emoji = ["🏳️‍🌈", "👩‍❤️‍👨", "❤️‍🔥", "1️⃣", "#️⃣"]
    page.fill("#examples", "a" + "".join(emoji))
    parts = settled(page).evaluate("[...byId('expression').childNodes].map((n) => n.textContent)")
    assert all(any(one in part for part in parts) for one in emoji)


def test_one_click_rejects_a_sample(page, served):
    wrong = page.inner_text("#samples .text")
    assert re.fullmatch(page.inner_text("#expression"), wrong)
    page.click("#samples .wrong")
    assert settled(page).input_value("#negatives") == f"{wrong}\n"
    assert not re.fullmatch(page.inner_text("#expression"), wrong)
    assert mm.viterbi(served.model, wrong).fails_at is not None
    assert page.inner_text("#went").startswith(f"Rejected “{wrong}”. That also took away")
    page.fill("#negatives", "b")
    assert not settled(page).is_visible("#went")


def test_a_pasted_list_of_prose_is_read_as_such_and_a_new_word_is_guessed(page, served):
    nouns, verbs = ["cat", "dog", "fox"], ["runs", "sleeps"]
    page.fill("#examples", "\n".join(f"- The {noun} {verb}." for noun in nouns for verb in verbs))
    assert press(page, "Escape", "r").locator("#remarks p").count() == 2
    assert set(served.model.vocabulary) == {"the", ".", *nouns, *verbs}
    heading_lines = """(label) => {
      const range = new Range();
      range.selectNode(label.firstChild);
      return range.getClientRects().length;
    }"""
    assert page.locator("label[for=examples]").evaluate(heading_lines) == 1
    page.fill("#sequence", "The wug runs.")
    page.click("#guess")
    assert settled(page).inner_text("#parse bdi").endswith("→ wug")
    assert page.locator("#tree .token").all_text_contents() == ["the", "wug", "runs", "."]
    assert page.locator("#tree .guessed").count() == 1
    for button in ("Read as typed", "Keep them"):
        settled(page).click(f"#remarks >> text={button}")
    assert settled(page) and {"-", "The", "runs."} < set(served.model.vocabulary)


def test_an_error_is_explained_and_leaves_nothing_stale_to_take(page):
    page.fill("#negatives", "abac")
    assert "both an example" in settled(page).inner_text("#message")
    page.click("#copy", force=True)
    assert not page.is_visible("#program")
    page.evaluate("link.send({ setup: { negatives: 'é'.repeat(600_000) } })")
    assert "takes 1 MB" in settled(page).inner_text("#message")
    page.fill("#negatives", "")
    assert not settled(page).is_visible("#notice")


def test_two_clicks_show_a_merge_and_states_keep_their_places(page):
    page.click("#by-hand")
    before = places(settled(page))
    page.click("#s1 ellipse")
    page.click("#s7 ellipse")
    trivial = mm.trivial_model(["ab", "ac", "abac"])
    assert f"Loss {mm.merge_loss(trivial, 1, 7):.2f}" in settled(page).inner_text("#preview")
    assert page.locator("#preview bdi").all_inner_texts() == ["abab"]
    page.click("#merge")
    after = places(settled(page))
    assert title(page) == "7 states, after 1 merge"
    # The picture as a whole may make room for a new edge.
    shifts = [place - before["s7" if name == "s1" else name] for name, place in after.items()]
    assert all(abs(shift - shifts[0]) < 4 for shift in shifts) and abs(shifts[0]) < 60

    page.click("#samples .wrong")
    assert title(settled(page)) == "8 states, the trivial model"
    assert "would admit “abab”" in page.inner_text("#remark")
    page.click("#s7 ellipse")
    page.click("#s1 ellipse")
    assert "admit a counter-example" in settled(page).inner_text("#preview")
    assert title(press(page, "m")) == "8 states, the trivial model"
    page.click("#finish")
    settled(page).fill("#slider", page.get_attribute("#slider", "max"))
    assert "Every merge that is left" in settled(page).inner_text("#remark")
    assert not re.fullmatch(page.inner_text("#expression"), "abab")


def test_the_keyboard_alone_walks_through_figure_1(page):
    assert "= 1/64" in press(page, "h", *"mmmmm").inner_text("#caption")
    assert title(press(page, "ArrowLeft", "ArrowLeft", "ArrowRight")).startswith("4 states")
    press(page, "g", "Tab", "Tab", "Enter", "Tab", "Tab", "Tab", "Enter")
    assert page.locator(".node.picked").count() == 2
    assert "abab" in page.inner_text("#preview")
    press(page, "Escape", "1", "m")
    press(page, "n", "6", "Tab", "8", "Enter", "Escape")
    assert page.inner_text("#expression") == "(a[bc])+"
    press(page, "b")
    assert page.locator("#bigram .node").count() == 5
    assert "acab" in page.locator("#contrast bdi").all_inner_texts()
    press(page, "p")
    assert "(1, 3), (1, 5), (2, 6), (4, 8), (1, 7), (2, 4)" in page.inner_text("#python")


def test_a_reload_loses_nothing(page):
    page.fill("#examples", "ab\nabab\nba")
    page.fill("#negatives", "bb")
    page.fill("#sequence", "ab")
    press(page, "Escape", "h", "m", "f", "ArrowLeft", "2", "b", "s")

    def everything():
        fields = page.locator("textarea, input, select").all()
        return page.inner_text("main"), [field.input_value() for field in fields]

    before = everything()
    page.reload()
    assert settled(page) and everything() == before


def test_long_work_shows_progress_outlives_a_reload_and_can_be_cancelled(page):
    # A grammar of this much text takes far longer than a reload; a flat graph may not.
    text = "\n".join(appointment_dialogues(300, 0))
    press(page, "r")
    with page.expect_response("**/job"):
        page.evaluate("examples => change({ examples })", text)
    page.reload()
    page.wait_for_selector("#message:has-text('Learning')")
    assert page.is_visible("#progress")
    page.click("#cancel")
    assert settled(page).inner_text("#message") == "Cancelled."
    assert page.input_value("#examples") == text
    assert page.inner_text("#examples-size") == f"{len(text.splitlines()):,} lines"


def test_text_stays_text_and_what_is_taken_away_is_what_is_shown(page, served, awkward):
    tokens = [*awkward, "<img/src=x/onerror=alert(1)>"]
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.click("#by-hand")
    page.fill("#examples", "\n".join(" ".join(tokens[at : at + 3]) for at in range(0, 17, 2)))
    page.fill("#negatives", "</script> <!--")
    press(page, "Escape", "m")
    page.reload()
    drawn = settled(page).locator("#picture text").all_text_contents()
    assert {token for token in tokens if len(token) < 20} <= set(drawn)
    assert page.locator("img").count() == 0 and len(served.model.states) == 24

    page.click("#copy")
    page.wait_for_selector("#copied:has-text('Copied')")
    program = {}
    exec(page.evaluate("navigator.clipboard.readText()"), program)
    press(page, "Escape")
    history = mm.load(download(page, "history"))
    for model in (program["model"], history.model):
        assert same_counts(model, served.model)
    assert history.negatives == (("</script>", "<!--"),)
    assert "24 states, after 1 merge" in download(page, "svg").read_text("utf-8")
