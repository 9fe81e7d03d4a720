"""A user's file, and what kind of file it is: by its contents first, then its name."""

import importlib
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from pathlib import Path
from types import ModuleType

from lsmcore.errors import LsmError
from lsmcore.io.formats.account import Account
from lsmcore.io.formats.lines import Lines, unbroken
from lsmcore.io.formats.suffixes import suffix_of
from lsmcore.io.formats.text import File, FileError

_BINARY = {
    "NumPy .npy": rb"\x93NUMPY",
    "NumPy .npz": rb"PK\x03\x04.{26}[^\0]{1,200}\.npy",
    "MATLAB .mat": rb"MATLAB \d\.\d MAT-file",
    "GSD": rb"\xdf\x65\xdf\x65\xdf\x65\xdf\x65",
    "HDF5": rb"\x89HDF\r\n",
    "VTU": rb"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<VTKFile[^>]*UnstructuredGrid",
    "legacy VTK": rb"(\xef\xbb\xbf)?\s*# vtk DataFile",
}
PICTURE = re.compile(
    rb"(?s)\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}"
    rb"|P[1-6]\n(#[^\n]*\n)*\d+ \d+\n"
)
_COUNT = r"\A(.*\n){0,8}?[ \t]*\d+[ \t]*(#.*)?$"
_XYZ_KEY = r"""\blattice"?\s*=\s*["'\[{]|\bproperties"?\s*=\s*"?\w+:[SRIL]:\d"""
_NODE = r"(\d+|\(.*?\))[ \t,;]+"
_TEXT = {
    "Abaqus input": r"^[ \t]*\*(heading|node|element|part|include|preprint)[ \t]*(,|$)",
    "unit cell catalogue": r"^\W*(lattice_transition|normali[sz]ed unit cell parameters)",
    "GraphML": r"<graphml\b",
    "OBJ": r"(^[ \t]*(?-i:v)([ \t]+[\d.e+-]+){2,7}[ \t]*(#.*)?\n\s*){2}",
    "Matrix Market": r"\A\s*%%?MatrixMarket",
    "LAMMPS dump local": r"^\s*ITEM:\s*NUMBER\s+OF\s++(?!ATOMS)",
    "LAMMPS dump": r"^\s*ITEM:",
    "LAMMPS data": r"^[^#\n]*[\d.]\s+(xlo\s+xhi|avec)\b",
    "extended XYZ": rf"{_COUNT}\n.*({_XYZ_KEY}|\n *[A-Z]{{1,2}}([ \t]+-?\d[\d.e+-]*){{3}}\s*$)",
    "network CSV": r"^(?=.*\bkind\b)(?=.*\bx\b)(?=.*\bi\W+j\b|.*\bj\W+i\b)[^#%]",
    "networkx edge list": rf"^[ \t]*{_NODE}{_NODE}\{{|^\w+ \w+ \{{\}}$",
}
_BY_SUFFIX = {".npy": "NumPy .npy", ".npz": "NumPy .npz", ".gsd": "GSD", ".vtu": "VTU"}
_FOREIGN_BINARY = {
    "a spreadsheet, but not .xlsx": rb"PK\x03\x04.*(Content_Types|xl/|opendoc)|\xd0\xcf\x11\xe0",
    "a ZIP archive": rb"PK\x03\x04",
    "a tar archive": rb".{257}ustar[\0 ]",
    "a 7-Zip or RAR archive": rb"7z\xbc\xaf|Rar!\x1a",
    "compressed with Zstandard": rb"\x28\xb5\x2f\xfd",
    "a PDF document": rb"%PDF-",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "a Parquet or Arrow table": rb"PAR1|ARROW1",
    "a classic netCDF file": rb"CDF[\x01\x02\x05]",
    "a DCD trajectory": rb".{4}CORD.\0?.\0",
    "a GROMACS trajectory": rb"\0\0\x07[\xc9\xcb]",
    "an ASE trajectory": rb"- of Ulm",
    "a LAMMPS restart file": rb"LammpS RestartT",
    "a binary LAMMPS dump": rb".{8}DUMP(ATOM|CUSTOM)",
}
_FOREIGN_TEXT = {
    "Abaqus input": r"^[ \t]*\*(heading|node|element|part|include|preprint)[ \t]*(,|$)",
    "unit cell catalogue": r"^\W*(lattice_transition|normali[sz]ed unit cell parameters)",
    "a Git LFS pointer, in place of the data": r"\Aversion https://git-lfs",
    "a web page": r"\A\s*<(!(DOCTYPE|doctype) html|html)",
    "GEXF": r"<gexf\b",
    "GML": r"^graph\s*\[",
    "a Pajek network": r"^\*[Vv]ertices\s+\d",
    "XML": r"\A\s*<(\?xml|VTKFile|hoomd_xml)",
    "JSON": r"\A\s*(\{\s*\"|\[\s*[\[{])",
    "a mesh": r"\A(\$MeshFormat|ply\nformat|OFF\n)|^\s*facet normal ",
    "a PDB file": r"^(CRYST1 +\d|(ATOM  |HETATM)[ \d]{5} )",
    "a CIF file": r"^_(cell.length_a|atom_site)",
    "a VASP POSCAR": r"^[ \t\d]+\n\s*(Selective.*\n\s*)?([Dd]irect|[Cc]artesian)\s*$",
    "a GROMACS .gro file": r"\A.*\n *\d+\n[ \d]{4}\d.{10}[ \d]{4}\d([ \d-]{4}\.\d{3}){3}",
    "an XSF file": r"^\s*PRIM(VEC|COORD)\s*$",
    "an AtomEye CFG file": r"^H0\(1,1\) *=",
    "a LAMMPS log or input script": r"^(atom_style|pair_style|bond_style|read_data)\s+\S",
}


class Source(File):
    """`decimal_mark` is "point" or "comma", if the user says which its numbers have."""

    def __init__(
        self, path: Path, decimal_mark: str | None = None, held: bytes | None = None
    ) -> None:
        super().__init__(path, held)
        self.decimal_mark, self.account = decimal_mark, Account()

    @cached_property
    def data(self) -> bytes:
        return self.read()

    @cached_property
    def lines(self) -> Lines:
        """All of them. A reader that needs only some goes through `raw_lines`."""
        self.size()
        return Lines.of(unbroken(self.raw_lines()))

    @cached_property
    def kind(self) -> str:
        """A format that we read, or "text" for plain rows. A format that we do not is refused."""
        start, suffix = self.start, suffix_of(self.path)
        for kind, signature in _BINARY.items():
            if re.match(signature, start, re.DOTALL):
                return kind
        if start.startswith(b"PK") and re.search(rb"xl/workbook[^/]*\.xml", self.data):
            return "Excel workbook"
        for kind, signature in _FOREIGN_BINARY.items():
            if re.match(signature, start, re.DOTALL):
                raise self._foreign(f"{kind}, not text")
        if PICTURE.match(start):
            how = "--phase-stiffness LABEL=VALUE … (phases and phase_stiffness in a config)"
            message = f"this is a picture. To run it as a composite of its phases, give {how}."
            raise FileError.at(self.path, None, message)
        if suffix == ".mat" and 0 in start[:4]:  # version 4 has no signature
            return "MATLAB .mat"
        # The first release wrote Iconfig, which starts with a count, under any name.
        if suffix in _BY_SUFFIX and not start[:1].isdigit():
            return _BY_SUFFIX[suffix]
        head = "\n".join(line[:500] for line in islice(self.raw_lines(), 100))
        for kind, pattern in _TEXT.items():
            if re.search(pattern, head, re.MULTILINE | re.IGNORECASE):
                return kind
        if suffix == ".inp" and head.lstrip().startswith("*"):  # under a long comment
            return "Abaqus input"
        if suffix in (".xyz", ".extxyz") and re.search(_COUNT, head, re.MULTILINE):
            return "extended XYZ"
        for kind, pattern in _FOREIGN_TEXT.items():
            if re.search(pattern, head, re.MULTILINE):
                raise self._foreign(kind)
        # A single matrix reads as plain rows.
        if "\n# name: " in head and sum(x.startswith("# name: ") for x in self.raw_lines()) > 1:
            raise self._foreign("Octave's text format, with several variables")
        return "text"

    def library(self, name: str) -> ModuleType:
        """Import a reader that is an extra."""
        try:
            return importlib.import_module(name)
        except ImportError:
            package = name.partition(".")[0]
            problem = f"this {self.kind} file needs the package {package}, of the extra `formats`."
            raise FileError.at(self.path, None, f"{problem} Run: pip install {package}") from None

    @contextmanager
    def naming_damage(self, what: str) -> Iterator[None]:
        """Libraries raise errors of every type for a damaged file."""
        try:
            yield
        except (LsmError, MemoryError):
            raise
        except Exception as error:
            reason = " ".join(str(error).split()) or type(error).__name__
            raise FileError.at(self.path, None, f"not a whole {what} ({reason}).") from None

    @contextmanager
    def unpacked(self) -> Iterator[str]:
        """The name of a plain file with these contents, for a library that takes only names."""
        if self.is_plain:
            yield str(self.path)
            return
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, "unpacked")).write_bytes(self.data)
            yield str(copy)

    def _foreign(self, kind: str) -> FileError:
        packed = kind.startswith("compressed") or "archive" in kind
        advice = "Unpack it." if packed else "Convert it to CSV, extended XYZ or LAMMPS data."
        return FileError.at(self.path, None, f"this is {kind}; lsmcore cannot read it. {advice}")
