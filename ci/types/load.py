"""Load JSON into the generated pydantic models, and write it back."""

import json
import sys

from config import Root  # type: ignore[import-not-found, unused-ignore]

values = Root.model_validate(json.load(sys.stdin)).model_dump(by_alias=True, exclude_unset=True)
json.dump(values, sys.stdout, default=lambda secret: secret.get_secret_value())
