"""The OpenAPI document, generated from the schemas and the table of analyses."""

from service.api.openapi.document import build_document

__all__ = ["build_document"]
