"""Prints the jar's CycloneDX SBOM, with the components of the image's runtimes added.

Usage: sbom.py SBOM COMPONENTS...
"""

import json
import sys
from pathlib import Path

sbom, *runtimes = (json.loads(Path(file).read_bytes()) for file in sys.argv[1:])
components = [component for runtime in runtimes for component in runtime]
halflife = next(entry for entry in sbom["dependencies"] if entry["ref"] == sbom["metadata"]["component"]["bom-ref"])
sbom["components"] += components
halflife["dependsOn"] += [component["bom-ref"] for component in components]
print(json.dumps(sbom, indent=2))
