"""Posts hourly readings of one exchanger to Pinchworks and prints its fouling. Standard library only.

    python track_fouling.py readings.csv [--url URL] [--alarm 0.5]

The API key, if the server wants one, is read from PINCHWORKS_API_KEY.
"""

import argparse
import csv
import json
import os
import sys
import time
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

EXCHANGER = "E-101"
AREA = 120.0  # m2
OIL_HEAT, FEED_HEAT = 2.4, 2.0  # kJ/kg/K
OIL_HTC, FEED_HTC = 1.0, 0.8  # kW/m2/K, clean
TRIES = 30


class Refused(Exception):
    """The reading cannot be right; sending it again would not help."""


def plant_for(reading: dict[str, str]) -> dict:
    """With both a duty and an area, the evaluation gives the U and the fouling that explain them."""
    oil_flow, oil_in, oil_out, feed_flow, feed_in = (
        float(reading[tag]) for tag in ("oil_flow", "oil_in", "oil_out", "feed_flow", "feed_in")
    )
    duty = oil_flow * OIL_HEAT * (oil_in - oil_out)
    feed_out = feed_in + duty / (feed_flow * FEED_HEAT)
    return {
        "name": f"{EXCHANGER} at {reading['time']}",
        "dt_min": 0,
        "streams": [
            {"name": "oil", "t_supply": oil_in, "t_target": oil_out, "duty": duty, "htc": OIL_HTC},
            {"name": "feed", "t_supply": feed_in, "t_target": feed_out, "duty": duty, "htc": FEED_HTC},
        ],
        "network": {
            "exchangers": [{"name": EXCHANGER, "hot": "oil", "cold": "feed", "duty": duty, "area": AREA}],
            "routes": {"oil": [EXCHANGER], "feed": [EXCHANGER]},
        },
    }


def evaluate(url: str, reading: dict[str, str]) -> dict:
    """Repeats one request until it gives an ended job. Its idempotency key makes that safe."""
    headers = {"Prefer": "wait=30", "Idempotency-Key": f"{EXCHANGER} {reading['time']}"}
    if key := os.environ.get("PINCHWORKS_API_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    query = urlencode({"label": [f"exchanger:{EXCHANGER}", f"day:{reading['time'][:10]}"]}, doseq=True)
    request = Request(f"{url}/v1/evaluation?{query}", json.dumps(plant_for(reading)).encode(), headers)
    for _ in range(TRIES):
        try:
            with urlopen(request, timeout=60) as reply:
                if reply.status == 200:
                    return json.load(reply)
        except HTTPError as error:
            if error.code in (409, 422):
                raise Refused(json.load(error)["detail"]) from None
            if error.code != 429 and error.code < 500:
                sys.exit(f"{url} answered {error.code} {error.reason}.")
            time.sleep(int(error.headers.get("Retry-After", 2)))
        except (OSError, HTTPException):
            time.sleep(2)
    sys.exit(f"No result from {url} in {TRIES} tries.")


def fouling_at(url: str, reading: dict[str, str]) -> tuple[float, float]:
    job = evaluate(url, reading)
    if job["status"] != "succeeded":
        raise Refused(job["error"]["detail"] if job["error"] else job["status"])
    exchanger = job["result"]["exchangers"][0]
    if exchanger["apparent_fouling"] is None:
        raise Refused(" ".join(violation["detail"] for violation in job["result"]["violations"]))
    return exchanger["apparent_u"], exchanger["apparent_fouling"]


def main() -> None:
    parser = argparse.ArgumentParser(description="Tracks an exchanger's fouling from hourly readings.")
    parser.add_argument("readings", type=argparse.FileType(encoding="utf-8-sig"))
    parser.add_argument("--url", default="http://127.0.0.1:8000")
    parser.add_argument("--alarm", type=float, default=0.5, help="fouling in m2 K/kW at which to clean")
    arguments = parser.parse_args()
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(["time", "apparent_u", "fouling", "note"])
    for reading in csv.DictReader(arguments.readings, restval=""):
        try:
            u, fouling = fouling_at(arguments.url, reading)
        except (Refused, ValueError, ZeroDivisionError) as reason:
            table.writerow([reading["time"], "", "", f"skipped: {reason}"])
        else:
            note = "clean it" if fouling >= arguments.alarm else ""
            table.writerow([reading["time"], f"{u:.4f}", f"{fouling:.3f}", note])


if __name__ == "__main__":
    main()
