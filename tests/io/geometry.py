from lsmcore.keys.files import PATH_KEYS
from lsmcore.model.network_files import geometry_in


def read(path, box=None, **keys):
    """As the command and a study read them: only what the files fix, and remarks on the rest."""
    paths = {"points": path} | {key: keys.pop(key) for key in PATH_KEYS if key in keys}
    return geometry_in(paths, {"box": box} | keys)


def read_geometry(*arguments, **keys):
    return read(*arguments, **keys).keywords
