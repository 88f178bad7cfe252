"""What a file leaves open, as data: the terminal, the page and JSON all show the same questions."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from dfsp.core.errors import InputError


class Answer(NamedTuple):
    """One way to settle a question."""

    text: str
    options: tuple[str, ...]  # the words of a command line that give it

    @property
    def typed(self) -> str:
        """The options as they are typed in a shell."""
        return " ".join(map(_quoted, self.options))


class Question(NamedTuple):
    """Something that may bear on the plan. An answer that leaves it out comes last."""

    where: str
    question: str
    answers: tuple[Answer, ...]
    likely: int = 0  # the answer that fits most files

    def within(self, place: str) -> "Question":
        """Return it with a file or a sheet named before its place."""
        return self._replace(where=f"{place}: {self.where}" if self.where else place)

    def __str__(self) -> str:
        options = " or ".join(answer.typed for answer in self.answers)
        asked = self.question
        remedy = f" Use {options}" if asked.endswith("?") else f"; use {options}"
        return ": ".join(filter(None, (self.where, asked + remedy)))


class OpenQuestions(InputError):
    """A file cannot be read until these questions are answered."""

    def __init__(self, questions: Iterable[Question], source: str = "") -> None:
        self.questions = tuple(questions)
        self.source = source
        asked = " ".join("; ".join(map(str, self.questions)).splitlines())
        super().__init__(f"{source}: {asked}" if source else asked)

    def __reduce__(self) -> tuple[Any, ...]:
        return OpenQuestions, (self.questions, self.source)

    def as_json(self) -> dict[str, Any]:
        """Return the document that `--json` prints."""
        return {"questions": [_as_json(question) for question in self.questions]}


def _as_json(question: Question) -> dict[str, Any]:
    answers = [{"text": one.text, "options": list(one.options)} for one in question.answers]
    return {"where": question.where, "question": question.question, "answers": answers}


def _quoted(word: str) -> str:
    if word.startswith("--") or (word.isascii() and word.isalnum() and word == word.lower()):
        return word
    return "'" + word.replace("'", "'\"'\"'") + "'"


def asking(where: object, question: str, *answers: Answer) -> OpenQuestions:
    """Return the error that asks one question."""
    return OpenQuestions([Question(str(where), question, answers)])


def choices(option: str, **texts: str) -> list[Answer]:
    """Return an answer for each value of an option. The keywords are the values."""
    return [Answer(text, (option, value)) for value, text in texts.items()]


def saying(text: str, name: str, meaning: str) -> Answer:
    """Return the answer that says what a sheet, a line or a cell is."""
    return Answer(text, ("--as", f"{name}={meaning}"))


def leaving_out(name: str, text: str = "Leave it out") -> Answer:
    """Return the answer that leaves out a sheet, a line, or the rows with a certain cell."""
    return saying(text, name, "ignore")


def together(text: str, answers: Iterable[Answer]) -> Answer:
    """Return one answer that gives all of these."""
    distinct = dict.fromkeys(answer.options for answer in answers)
    return Answer(text, tuple(word for options in distinct for word in options))
