"""Small made-up tables for the tests of reading."""

import csv
import io

import openpyxl
import pytest

import dfsp

JOBS = ["Lid", "Shaft", "Rotor", "Hub"]
TIMES = [[14, 6, 9], [7, 18, 3], [22, 5, 11], [4, 12, 16]]
BY_MACHINE = [list(column) for column in zip(*TIMES, strict=True)]
SUMS = [sum(column) for column in BY_MACHINE]
MACHINES = ["Cut", "Weld", "Paint"]
HEADER = ["Job", *MACHINES]
BODY = [[job, *times] for job, times in zip(JOBS, TIMES, strict=True)]


def with_column(heading, values, at=1, header=HEADER):
    rows = zip([header, *BODY], [heading, *values], strict=True)
    return [[*row[:at], value, *row[at:]] for row, value in rows]


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def text(rows, separator=","):
    """Lines end unlike ours, so that no table here is taken for one that dfsp wrote."""
    csv.writer(out := io.StringIO(), delimiter=separator, lineterminator="\n").writerows(rows)
    return out.getvalue()


def workbook(merged=(), hidden=(), **sheets):
    """`merged` and `hidden` are of the first sheet. Rows go by number, and columns by letter."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    first = book.worksheets[0]
    for cells in merged:
        first.merge_cells(cells)
    for line in hidden:
        (first.row_dimensions if isinstance(line, int) else first.column_dimensions)[
            line
        ].hidden = True
    book.save(out := io.BytesIO())
    return out.getvalue()


def answered(read, content, *wanted, **options):
    """Read, and give each question the answer that has a wanted text, or else the likely one."""
    answers = []
    for _ in range(6):
        try:
            return read(content, answers=answers, **options)
        except dfsp.OpenQuestions as error:
            for question in error.questions:
                fitting = (a for text in wanted for a in question.answers if text in a.typed)
                answers.append(next(fitting, question.answers[question.likely]))
    raise AssertionError(f"the questions do not end: {answers}")


def questions(read, content, **options):
    with pytest.raises(dfsp.OpenQuestions) as caught:
        read(content, **options)
    return caught.value.questions
