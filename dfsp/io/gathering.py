"""Asking all questions at once, with only the answers that work.

Reading stops at what it cannot settle. So it is tried again with the likely answers, which brings
up the next questions, and then once with each other answer.
"""

from collections.abc import Callable, Sequence

from dfsp.core.errors import InputError
from dfsp.io.questions import Answer, OpenQuestions, Question, together

Attempt = Callable[[list[str]], object]
"""Reads the file with these further options."""

_MOST_ATTEMPTS = 30  # at reading a file to its end
_MOST_SINGLED_OUT = 8


def gather(first: Sequence[Question], attempt: Attempt, trials: int) -> list[Question]:
    """Return every question of a file. Answers beyond so many `trials` are offered untried."""
    search = _Search(attempt)
    if (chosen := search.answer(first, ())) is None:
        if len(set(map(str, search.faults))) == 1:  # then no answer gets round it
            raise search.faults[0]
        return _grouped(first)
    questions = []
    for question, known in chosen.items():
        others = [answer for one, answer in chosen.items() if one != question]
        working = []
        for answer in question.answers:
            untried = answer == known or trials <= 0
            if not untried:
                trials -= 1
            if untried or _Search(attempt, _MOST_ATTEMPTS // 5).read([*others, answer]) is not None:
                working.append(answer)
        likely = _likely(question) if _likely(question) in working else known
        questions.append(question._replace(answers=tuple(working), likely=working.index(likely)))
    return _grouped(questions)


class _Search:
    """Looks for answers with which the file is read, the likely ones first."""

    def __init__(self, attempt: Attempt, attempts: int = _MOST_ATTEMPTS) -> None:
        self._attempt = attempt
        self._attempts = attempts
        self.faults: list[InputError] = []

    def read(self, given: Sequence[Answer]) -> dict[Question, Answer] | None:
        """Return the further questions with their answers, or `None` at a dead end."""
        self._attempts -= 1
        try:
            self._attempt([word for answer in given for word in answer.options])
        except OpenQuestions as error:
            if not any(answer in given for one in error.questions for answer in one.answers):
                return self.answer(error.questions, given)
        except InputError as error:
            self.faults.append(error)
        else:
            return {}
        return None

    def answer(
        self, questions: Sequence[Question], given: Sequence[Answer]
    ) -> dict[Question, Answer] | None:
        """Answer these questions, and those that follow from the answers."""
        rounds = [tuple(map(_likely, questions)), tuple(map(_last, questions))]
        rounds += (tuple(one.answers[:count][-1] for one in questions) for count in (1, 2, 3))
        for answers in dict.fromkeys(rounds):
            further = self.read([*given, *answers]) if self._attempts > 0 else None
            if further is not None:
                return dict(zip(questions, answers, strict=True)) | further
        return None


def _likely(question: Question) -> Answer:
    return question.answers[question.likely]


def _last(question: Question) -> Answer:
    return question.answers[-1]


def _grouped(questions: Sequence[Question]) -> list[Question]:
    """Put like questions together, and all whose likely answer is to leave something out."""
    groups: dict[object, list[Question]] = {}
    for question in questions:
        alike = question.question, tuple(answer.text for answer in question.answers)
        groups.setdefault(None if _is_spare(question) else alike, []).append(question)
    grouped = []
    for key, group in groups.items():
        join = _all_spare if key is None else _all_alike
        grouped.append(join(group) if len(group) > 1 else group[0])
    return grouped


def _is_spare(question: Question) -> bool:
    answer = _likely(question)
    leaves_out = all(word.endswith("=ignore") for word in answer.options[1::2])
    return leaves_out and answer == _last(question)


def _only(question: Question, answer: Answer) -> Answer:
    """An answer for one of a group. Alone, it leaves the rest to be asked again."""
    return answer._replace(text=f"{question.where}: {answer.text}")


def _all_spare(group: list[Question]) -> Question:
    listing = "".join(f"\n- {one.where}: {one.question}" for one in group)
    answers = []
    open_ones = [one for one in group if one.answers[1:]]
    for one in open_ones:
        rest = [_last(other) for other in group if other is not one]
        for answer in one.answers[:-1]:
            own = _only(one, answer)
            with_rest = together(f"{own.text}. Leave out the rest", [own, *rest])
            answers += [with_rest, own] if open_ones[1:] else [with_rest]
    answers.append(together("Leave them all out", map(_last, group)))
    where = f"{len(group)} parts of the file"
    question = f"These may bear on the plan. Can it do without them?{listing}"
    return Question(where, question, tuple(answers), len(answers) - 1)


def _all_alike(group: list[Question]) -> Question:
    """All may have the first answer or the last. Any other is for one alone."""
    columns = list(zip(*(question.answers for question in group), strict=True))
    first, last = (
        together(f"For each: {alike[0].text}", alike) for alike in (columns[0], columns[-1])
    )
    singly = [_only(one, answer) for one in group[:_MOST_SINGLED_OUT] for answer in one.answers[1:]]
    answers = tuple(dict.fromkeys((first, *singly, last)))
    where = "; ".join(question.where for question in group)
    return Question(where, group[0].question, answers, len(answers) - 1 if group[0].likely else 0)
