"""Make parts.png, from parts as trimesh reads them."""

import tempfile
from pathlib import Path

import numpy as np
import trimesh
from PIL import Image
from scipy.spatial.transform import Rotation

import lsmcore

HEIGHT = 900  # pixels, before they are halved


def rendered(network: lsmcore.StrutNetwork, angles: list[float], **how: float) -> np.ndarray:
    """Scatter points over the faces that are turned to the eye, and keep each pixel's nearest."""
    with tempfile.TemporaryDirectory() as folder:
        print(lsmcore.write_solid(network, path := Path(folder, "part.stl"), **how))
        mesh = trimesh.load_mesh(path)
    mesh.vertices = Rotation.from_euler("zx", angles, degrees=True).apply(mesh.vertices)
    mesh.vertices = (mesh.vertices - mesh.bounds[0]) * (HEIGHT - 40) / mesh.extents[1] + 20
    seen = mesh.area_faces * mesh.face_normals[:, 2].clip(0)
    points, faces = trimesh.sample.sample_surface(mesh, int(9 * seen.sum()), seen, seed=0)
    x, y, z = points[order := np.argsort(points[:, 2])].T
    light = 0.4 + 0.65 * (mesh.face_normals[faces[order]] @ [-0.35, 0.5, 0.79]).clip(0)
    light *= 0.55 + 0.45 * z / z.max()
    image = np.full((HEIGHT, int(x.max()) + 20, 3), 255, np.uint8)
    image[HEIGHT - 1 - y.astype(int), x.astype(int)] = np.outer(light, [110, 180, 235])
    return image


sheet = lsmcore.voronoi_network(lsmcore.stealthy_points(150, 0.4, seed=1))
foam = lsmcore.voronoi_network(lsmcore.stealthy_points(40, 0.4, seed=1, dim=3))
specimen = lsmcore.cut_specimen(lsmcore.as_beams(sheet, 1, relative_density=0.25))
views = [
    rendered(specimen, [-12, -38], depth=0.06, grip_length=0.18),
    rendered(lsmcore.as_beams(foam, 1, relative_density=0.1), [-28, -68]),
]
Image.fromarray(np.hstack(views)).reduce(2).save(Path(__file__).with_suffix(".png"), optimize=True)
