"""Jobs on users' files ask for what the same nodes and springs would need if generated."""

import gzip

import numpy as np
import pytest
from PIL import Image

import lsmcore
from lsmcore.study.planning import costs, file_sizes
from tests.studies import planned

RANDOM = np.random.default_rng(0).random


def plan_of(folder, **group):
    return planned(folder, {"files": [group], "data_folder": str(folder)}).plan


def sizes(plan):
    return [plan.file_size(piece.recipe) for piece in plan.cells[0].pieces]


def simulation(plan):
    (batch,) = (each for each in plan.batches.values() if each.stage == "simulations")
    return costs.batch_resources(plan, batch, 1), costs.long_leapfrog_notices(plan)


def dump(positions, n_frames):
    head = f"ITEM: NUMBER OF ATOMS\n{len(positions)}\nITEM: BOX BOUNDS pp pp pp\n" + "0 1\n" * 3
    rows = "".join(f"{k} {x} {y} {z}\n" for k, (x, y, z) in enumerate(positions, 1))
    frames = (f"ITEM: TIMESTEP\n{t}\n{head}ITEM: ATOMS id x y z\n{rows}" for t in range(n_frames))
    return "".join(frames).encode()


@pytest.fixture(params=["read whole", "too large for that"])
def either_way(request, monkeypatch):
    if request.param != "read whole":
        monkeypatch.setattr(file_sizes, "_QUICK_BYTES", 1000)


@pytest.mark.usefixtures("either_way")
def test_a_files_bytes_do_not_count(tmp_path):
    few, many = RANDOM((200, 3)), RANDOM((6000, 3))
    (tmp_path / "long.dump").write_bytes(dump(few, 100))
    (tmp_path / "packed.dump.gz").write_bytes(gzip.compress(dump(many, 1), 1))
    np.savetxt(tmp_path / "rows.txt", many)
    np.save(tmp_path / "single.npy", many.astype(np.float32))
    for group, count in [
        ({"points": "long.dump", "frame": -1}, 200),
        ({"points": "packed.dump.gz"}, 6000),
        ({"points": "rows.txt", "box": [1, 1, 1]}, 6000),
        ({"points": "single.npy", "box": [1, 1, 1]}, 6000),
    ]:
        generated = planned(tmp_path, {"n_points": count, "dim": 3, "chi": 0, "realizations": 1})
        resources, notices = simulation(plan_of(tmp_path, **group))
        assert (resources, notices) == simulation(generated.plan)
        assert bool(notices) == (count == 6000)


@pytest.mark.usefixtures("either_way")
def test_springs_count(tmp_path):
    np.savetxt(tmp_path / "p.txt", RANDOM((200, 2)))
    np.savetxt(tmp_path / "e.txt", np.transpose(np.triu_indices(200, 1))[::3], fmt="%d")
    bare = plan_of(tmp_path, points="p.txt", box=[1, 1])
    joined = plan_of(tmp_path, points="p.txt", edges="e.txt", box=[1, 1])
    assert [(size.n_nodes, size.n_springs) for size in sizes(joined)] == [(200, 6634)]
    assert simulation(joined)[0].mem_mb > simulation(bare)[0].mem_mb


@pytest.mark.parametrize(("name", "shape"), [("a.png", (40, 60)), ("a.npy", (10, 12, 14))])
def test_a_picture_counts_by_its_lattice(tmp_path, name, shape):
    labels, stiffness = np.zeros(shape, np.uint8), {0: 1, 1: 0}
    labels[..., : shape[-1] // 2] = 1
    np.save(tmp_path / "a.npy", labels)
    Image.fromarray(labels.reshape(-1, shape[-1])).save(tmp_path / "a.png")
    (size,) = sizes(plan_of(tmp_path, phases=name, phase_stiffness=stiffness, resolution=2))
    built = lsmcore.labelled_network(labels, stiffness, resolution=2)
    assert size.dim == built.dim
    assert (size.n_nodes, size.n_springs) == pytest.approx((built.n_nodes, built.n_springs), 0.2)


def test_few_of_many_files_are_read_and_only_once(tmp_path, monkeypatch):
    for k in range(100):
        np.savetxt(tmp_path / f"p{k}.txt", RANDOM((400 if k == 60 else 20, 2)))
    read, geometry_in = [], file_sizes.geometry_in
    monkeypatch.setattr(file_sizes, "geometry_in", lambda *a: read.append(a) or geometry_in(*a))
    config = {"files": [{"points": "p*.txt", "box": [1, 1]}], "data_folder": str(tmp_path)}
    for _ in range(2):
        study = planned(tmp_path, config | {"network": ["delaunay", "gabriel"]})
        study.save_plan()
        assert [size.n_nodes for size in sizes(study.plan)] == [20, 20, 400, 20]
        assert len(read) == 2


def test_an_unreadable_file_is_left_to_its_job(tmp_path):
    (tmp_path / "p.txt").write_text("no numbers here\n" * 10**5)
    plan = plan_of(tmp_path, points="p.txt")
    assert sizes(plan) == [None]
    assert simulation(plan)[1] == []
