"""A plan's instance and result as the store keeps them: in the library's own JSON."""

from dfsp.core.instance import Instance
from dfsp.core.result import Result
from dfsp.io.draft import Hints
from dfsp.io.formats import json_format
from dfsp.io.results import documents
from dfsp.page.scratch import scratch_file
from dfsp.solving.stored import read_result


def of_instance(instance: Instance) -> bytes:
    """Return an instance's JSON."""
    return json_format.write(instance).encode()


def of_result(result: Result) -> bytes:
    """Return a result's JSON."""
    return documents.to_json(documents.as_document(result)).encode()


def restored(instance: bytes, result: bytes) -> Result:
    """Read both back. The result goes through the checker again."""
    own = json_format.read(instance.decode(), Hints()).instance()
    with scratch_file("the saved plan") as path:
        path.write_bytes(result)
        return read_result(path, own)
