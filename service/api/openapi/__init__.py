def build_document() -> dict:
    from schemas.analyses import ANALYSES

    return {"paths": {f"/v1/{name}": {} for name in ANALYSES}}
