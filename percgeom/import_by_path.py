"""Running this file imports the percgeom that it belongs to.

A plain `import percgeom` would fail in a checkout that is not installed. It could also find some
directory of that name, such as the checkout itself, in the user's working directory.
"""

import os
import sys
from importlib.util import module_from_spec, spec_from_file_location

if getattr(sys.modules.get("percgeom"), "__file__", None) is None:
    folder = os.path.dirname(os.path.realpath(__file__))
    spec = spec_from_file_location("percgeom", os.path.join(folder, "__init__.py"))
    assert spec is not None and spec.loader is not None
    sys.modules["percgeom"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["percgeom"])
