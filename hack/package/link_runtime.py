"""Links a Java runtime that needs nothing from its base image but glibc, from conda-forge's JDK.

Usage: link_runtime.py TOOLS SOURCE FOLDER
TOOLS and SOURCE are conda environments with the same JDK: one for this machine, and one for the image's architecture.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# With all that they require. ReleaseIT compares them with what jdeps finds in the jar. jdk.jfr is for profiling.
MODULES = [
    "java.base",
    "java.logging",
    "java.naming",
    "java.net.http",
    "java.security.jgss",
    "java.security.sasl",
    "java.sql",
    "java.transaction.xa",
    "java.xml",
    "jdk.httpserver",
    "jdk.jfr",
    "jdk.net",
]
# What those modules keep outside lib/modules. jspawnhelper runs a kubeconfig's exec plugin.
FILES = [
    "bin/java",
    "conf/*.properties",
    "conf/security/**/*",
    "lib/jfr/*",
    "lib/jspawnhelper",
    "lib/jvm.cfg",
    "lib/security/*",
    "lib/server/libjvm.so",
    "lib/tzdb.dat",
    *(f"lib/lib{name}.so" for name in ["extnet", "java", "jimage", "jli", "net", "nio", "syslookup", "verify", "zip"]),
    *(f"legal/{module}/*" for module in MODULES),
]
# The conda packages whose libraries the JDK links.
LIBRARIES = {"libgcc": "libgcc_s.so.1", "libstdcxx": "libstdc++.so.6", "libzlib": "libz.so.1"}


def link_modules(tools: Path, jdk: Path, runtime: Path) -> None:
    """This JDK has no jmod files, so jlink gets the classes from its lib/modules, as folders."""
    with tempfile.TemporaryDirectory() as modules:
        wanted = f"regex:/({'|'.join(MODULES)})/.*"
        subprocess.run([tools / "jimage", "extract", "--dir", modules, "--include", wanted, jdk / "lib/modules"], check=True)
        base = Path(modules, "java.base")
        # jlink generated these for the whole JDK, and does so again for the modules that are left.
        for generated in base.glob("jdk/internal/module/SystemModules$*"):
            generated.unlink()
        # java.base holds the hashes of the jmod files, which a folder cannot match. An unknown attribute is ignored.
        descriptor = base / "module-info.class"
        descriptor.write_bytes(descriptor.read_bytes().replace(b"ModuleHashes", b"UnusedHashes"))
        options = ["--module-path", modules, "--add-modules", ",".join(MODULES), "--output", runtime]
        subprocess.run([tools / "jlink", *options, "--disable-plugin", "generate-jli-classes"], check=True)


def copy(file: Path, to: Path) -> None:
    """Follows symbolic links, which would point outside the image."""
    to.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(file, to)


def package(environment: Path, name: str) -> dict[str, str]:
    return json.loads(next(environment.glob(f"conda-meta/{name}-[0-9]*.json")).read_bytes())


def component(record: dict[str, str]) -> dict[str, object]:
    """Describes a conda package in CycloneDX."""
    purl = "pkg:conda/{name}@{version}?build={build}&channel=conda-forge&subdir={subdir}".format(**record)
    return {
        "type": "platform" if record["name"] == "openjdk" else "library",
        "bom-ref": purl,
        "name": record["name"],
        "version": record["version"],
        "hashes": [{"alg": "SHA-256", "content": record["sha256"]}],
        "licenses": [{"expression": record["license"]}],
        "purl": purl,
    }


def link(tools: Path, source: Path, runtime: Path) -> None:
    jdk = source / "lib/jvm"
    link_modules(tools / "lib/jvm/bin", jdk, runtime)
    for file in (file for pattern in FILES for file in jdk.glob(pattern) if file.is_file()):
        copy(file, runtime / file.relative_to(jdk))
    for library in LIBRARIES.values():
        copy(source / "lib" / library, runtime / "lib" / library)
    copy(source / "share/licenses/gcc-libs/RUNTIME.LIBRARY.EXCEPTION", runtime / "legal/gcc/RUNTIME.LIBRARY.EXCEPTION")
    copy(Path(package(source, "libzlib")["extracted_package_dir"], "info/licenses/LICENSE"), runtime / "legal/zlib/LICENSE")
    components = [component(package(source, name)) for name in ["openjdk", *LIBRARIES]]
    (runtime / "legal/components.json").write_text(json.dumps(components, indent=2) + "\n")


link(*map(Path, sys.argv[1:]))
