"""What all schemas share."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from marshmallow import Schema, ValidationError, post_load, validates_schema

from schemas.faults import Fault, raise_faults
from schemas.hints import field_hint

UNKNOWN_FIELD = "Unknown field."


class Section(Schema):
    """An object in a request. Subclasses add `faults` across fields, and say what it `builds`."""

    builds: ClassVar[type] = dict
    error_messages = {"type": "Must be an object.", "unknown": UNKNOWN_FIELD}  # noqa: RUF012

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterable[Fault]:
        """Runs even when some fields are bad, so that every fault is reported at once.

        `given` is the object as posted. `valid` lacks the fields that failed, and holds a nested one
        that failed in part as unbuilt lists and dicts.
        """
        return ()

    def build(self, data: dict[str, Any]) -> Any:
        return self.builds(**data)

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def _check(self, data: dict[str, Any], original: Any, **_: Any) -> None:
        if isinstance(original, Mapping):
            raise_faults(self.faults(data, original))

    @post_load
    def _build(self, data: dict[str, Any], **_: Any) -> Any:
        return self.build(data)

    def handle_error(self, error: ValidationError, data: Any, **_: Any) -> None:
        if isinstance(error.messages, dict):
            for key, messages in error.messages.items():
                if messages == [UNKNOWN_FIELD]:
                    messages[0] += field_hint(str(key), self.load_fields)


class Output(Schema):
    """An object in a result, dumped from the engine's attributes. Every field is always present."""

    def on_bind_field(self, field_name: str, field_obj: Any) -> None:
        field_obj.required = True
