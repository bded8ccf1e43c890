"""How large a lab may be. The limits of the file itself are in `config/reading.py` and `config/yaml_text.py`."""

MAX_IMPORTED_BYTES = 64 * 2**20
MAX_NODES = 50_000
MAX_LINKS = 250_000
MAX_GROUPS = 1_000
MAX_CALLS = 10**9
