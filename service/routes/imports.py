"""Tables in, a plant document out."""

import io
import threading

from flask import Blueprint, Response, request
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.formparser import FormDataParser

from schemas import limits
from schemas.imports import ImportQuery
from schemas.tables import import_plant
from service.api.media import CONTENT_TYPES
from service.api.problems import Problem
from service.api.requests import read_body, read_query
from service.api.views import download, json_response
from service.reports import template_workbook

blueprint = Blueprint("imports", __name__, url_prefix="/v1/imports")
# Read, a table takes many times its size, and a workbook a process; they take turns.
_slots = threading.BoundedSemaphore(2)


@blueprint.post("")
def import_table() -> Response:
    options = read_query(ImportQuery())
    body = read_body(limits.IMPORT_BYTES)
    files = _uploads(body) if request.mimetype == "multipart/form-data" else [body]
    answers, cells = options.pop("answer", None), options.pop("cells", None) == "true"
    with _slots:
        imported = import_plant(*files, answers=answers, cells=cells, **options)
        return json_response(imported._asdict() | ({"reading": imported.reading} if imported.reading else {}))


@blueprint.get("/template.xlsx")
def template() -> Response:
    return download(template_workbook(), CONTENT_TYPES["xlsx"], "pinchworks-template.xlsx")


def _uploads(body: bytes) -> list[bytes]:
    """The files of a form, whatever their fields are called."""
    parser = FormDataParser(lambda *_, **__: io.BytesIO(), silent=False, max_form_parts=limits.IMPORT_FILES)
    try:
        _, form, files = parser.parse(io.BytesIO(body), request.mimetype, len(body), request.mimetype_params)
    except RequestEntityTooLarge:
        raise Problem("too-large", f"The limit is {limits.IMPORT_FILES} files.") from None
    except ValueError:
        raise Problem("unreadable", "The multipart body is malformed, or its boundary is missing.") from None
    if misplaced := sorted(form.keys() & ImportQuery().load_fields.keys()):
        raise Problem("unreadable", f"Give `{misplaced[0]}` in the query, not in the form.")
    uploads = [upload.read() for _, upload in files.items(multi=True)]
    # Some clients send a file without a file name, which makes it a field of text.
    uploads = uploads or [text.encode() for text in form.getlist("file")]
    if not uploads:
        raise Problem("unreadable", "The form holds no file. Send one in a field named `file`.")
    return uploads
