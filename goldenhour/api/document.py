"""Prints the OpenAPI document, from which the board's types are made. It needs no farm."""

import json

from goldenhour.api.app import routed_app

if __name__ == "__main__":
    print(json.dumps(routed_app().openapi()))
