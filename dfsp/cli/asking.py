"""The questions of a file in the terminal: to pick an answer from, printed, or as JSON."""

import json
import sys
from collections.abc import Sequence

from dfsp.cli.terminal import say
from dfsp.io.questions import Answer, OpenQuestions, Question, together

_TYPED_FREELY = {"--start-date": "a date", "--timezone": "a time zone"}


def can_ask() -> bool:
    """Whether a person is there to answer."""
    return (
        sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty() and not _wants_json()
    )


def _wants_json() -> bool:
    return "--json" in sys.argv[1:]


def report(error: OpenQuestions) -> None:
    """Print the questions with the options that answer them."""
    if _wants_json():
        print(json.dumps(error.as_json(), indent=2))
    count = len(error.questions)
    asked = "a question" if count == 1 else f"{count} questions"
    say(f"error: {error.source}: {asked} must be answered; add the options of your answers")
    for question in error.questions:
        _show(question)
        for answer in question.answers:
            say(f"    {answer.text}")
            say(f"        {answer.typed}")


def ask(error: OpenQuestions) -> list[str]:
    """Let the user pick an answer to each question, and return the options that give them."""
    say(f"{error.source}:")
    answers = []
    for question in error.questions:
        _show(question)
        for number, answer in enumerate(question.answers, 1):
            say(f"  {number:2}  {answer.text}")
        try:
            answers.append(_pick(question.answers))
        except EOFError:
            raise error from None
    chosen = together("", answers)
    say(f"note: next time, add {chosen.typed}")
    return list(chosen.options)


def _show(question: Question) -> None:
    say("")
    for line in ": ".join(filter(None, (question.where, question.question))).splitlines():
        say(line)


def _pick(answers: Sequence[Answer]) -> Answer:
    from dfsp.core.errors import InputError
    from dfsp.io.draft import Hints
    from dfsp.io.options import with_options

    option = answers[0].options[0]
    other = f", or {_TYPED_FREELY[option]}" if option in _TYPED_FREELY else ""
    numbered = {str(number): answer for number, answer in enumerate(answers, 1)}
    while True:
        print(f"Your answer (1 to {len(answers)}{other}): ", end="", file=sys.stderr, flush=True)
        typed = input().strip()
        if typed in numbered:
            return numbered[typed]
        if typed and other:
            try:
                with_options(Hints(), [option, typed])
            except InputError as error:
                say(str(error))
            else:
                return Answer(typed, (option, typed))
