"""What the labels of a table mean, in English and Spanish, and a little in other languages."""

import itertools
import re
import unicodedata
from functools import lru_cache


def _set(spaced: str) -> set[str]:
    return set(spaced.split())


_JOB = _set(
    "j job jobs jobid task tasks order orders product item part batch lot trabajo trabajos tarea "
    "tareas pedido orden producto pieza lote articulo zadanie auftrag tache tarefa"
)
_CODE = _set("id code cod codigo ref reference referencia sku")
_ID = _CODE | _set("no nr num number numero n name nombre index")
_MACHINE = _set(
    "m mc mach machine machines stage stages station workstation resource maq maquina maquinas "
    "etapa estacion recurso maszyna maschine"
)
_CENTRE = _set("center centre centro puesto")
_STEP = _set("op operation step sequence seq position operacion paso fase secuencia")
_TIME = _set("p pt t time times duration processing proc tiempo tiempos duracion proceso")
_UNITS = {
    "hours": _set("h hr hrs hour hours hora horas"),
    "minutes": _set("min mins minutes minutos"),
    "seconds": _set("s sec seconds seg segundos"),
}
_UNIT = set().union(*_UNITS.values())
_FILLER = _set("de del en on in of la el per por")
_PLANNED = _set("planned estimated standard previsto previstas estimado estimadas estandar")
_FACTORY = _set("factory factories plant plants site fabrica fabricas planta plantas")
_COST = _set("cost costs weight weights rate price w wi coste costes costo peso precio")
_TOTAL = _set("total totals totales subtotal")
_SUMMARY = _TOTAL | _set("sum suma average avg mean promedio media razem summe")
_QUANTITY = _set("quantity qty units cantidad cant unidades uds")
_OTHER_DATA = _COST | _set(
    "due duedate dd deadline date priority capacity customer client note notes comment comments "
    "remarks description status entrega fecha plazo vencimiento prioridad capacidad cliente nota "
    "notas comentario comentarios observaciones descripcion estado"
)
_CHANGES_PROBLEM = {
    "routes": _set("route routing ruta"),
    "parallel machines": _set("parallel paralelas paralelo"),
    "release dates": _set("release arrival llegada liberacion"),
    "setup times": _set("setup changeover"),
}


@lru_cache(maxsize=4096)
def words(label: str) -> tuple[str, ...]:
    """Split a label into lower-case words and numbers, without accents."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label[:200].replace("º", " ").replace("°", " "))
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W\d_]+|[0-9]+", bare.casefold()))


def _only(label: str, needed: set[str], allowed: set[str]) -> bool:
    found = set(words(label))
    return bool(found & needed) and found <= needed | allowed | _FILLER


def _numbered(label: str, kinds: set[str]) -> bool:
    found = words(label)
    return any(
        word in kinds and (after.isdigit() or (len(word) > 1 and len(after) == 1))
        for word, after in itertools.pairwise(found)
    )


def heads_jobs(label: str) -> bool:
    """Like "Job" or "Order no.": the heading of a column of jobs."""
    return label == "#" or _only(label, _JOB | _ID, set())


def heads_machines(label: str) -> bool:
    return _only(label, _MACHINE | _CENTRE, _ID | {"work"}) or _only(label, _CENTRE, {"trabajo"})


def heads_steps(label: str) -> bool:
    return _only(label, _STEP, _ID | {"order", "orden"})


def heads_times(label: str) -> bool:
    return _only(label, _TIME | _UNIT, _STEP | _PLANNED)


def heads_factories(label: str) -> bool:
    return _only(label, _FACTORY, _ID)


def mentions_factories(label: str) -> bool:
    return bool(set(words(label)) & _FACTORY)


def mentions_cost(label: str) -> bool:
    return bool(set(words(label)) & _COST)


def names_job(label: str) -> bool:
    """Like "J1" or "Trabajo 3": one particular job."""
    return _numbered(label, _JOB)


def names_machine(label: str) -> bool:
    """Like "M1" or "p_machine2": one particular machine."""
    return _numbered(label, _MACHINE)


def in_number_order(labels: list[str]) -> list[str] | None:
    """Sort labels that differ only in a final number, such as M2 and M10. Others have no order."""
    parts = [words(label) for label in labels]
    if not all(part and part[-1].isdigit() and part[:-1] == parts[0][:-1] for part in parts):
        return None
    return sorted(labels, key=lambda label: int(words(label)[-1]))


def corner_rows(label: str) -> str | None:
    """Say what a corner cell such as "Job" or "Machine / Job" puts in the rows."""
    if heads_jobs(label) and not set(words(label)) & _JOB:
        return None
    if not _only(label, _JOB | _MACHINE, _ID):
        return None
    return "jobs" if next(w for w in words(label) if w in _JOB | _MACHINE) in _JOB else "machines"


def is_summary(label: str) -> bool:
    """Like "Total", "Subtotal A" or "Average time"."""
    if label and _TOTAL.intersection(words(label)[:1]):
        return True
    return _only(label, _SUMMARY, _TIME | _UNIT | _MACHINE | _JOB | {"grand", "general"})


def is_footer(label: str) -> bool:
    """Whether a row below the jobs is about the machines, like "Total" or "Cost per hour"."""
    return is_summary(label) or (len(label) > 3 and _only(label, _OTHER_DATA, _UNIT))


def is_quantity(label: str) -> bool:
    return bool(_QUANTITY.intersection(words(label)))


def is_other_data(label: str) -> bool:
    """Whether a column holds something known not to be a machine's times."""
    known = _OTHER_DATA | _QUANTITY | _SUMMARY | _FACTORY | _CODE
    return heads_jobs(label) or bool(known.intersection(words(label)))


def unit_of(label: str) -> str | None:
    """Name the unit that a heading such as "Cut (min)" ends with."""
    last = words(label)[-1:] if label.endswith((")", "]")) else ()
    return next((unit for unit, spellings in _UNITS.items() if spellings.intersection(last)), None)


def changes_problem(label: str) -> str | None:
    """Name the feature, beyond our problem, that a column describes."""
    found = set(words(label))
    return next((feature for feature, marks in _CHANGES_PROBLEM.items() if found & marks), None)
