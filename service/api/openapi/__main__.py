"""`python -m service.api.openapi` prints openapi.yaml."""

import sys

import yaml

from service.api.openapi import build_document

if __name__ == "__main__":
    text = yaml.safe_dump(build_document(), sort_keys=False, allow_unicode=True, width=110)
    sys.stdout.buffer.write(f"# Generated from the schemas by `make openapi`.\n{text}".encode())
