"""The values of `network`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from lsmcore.keys.declaration import Key

if TYPE_CHECKING:
    from lsmcore.network.springs import SpringNetwork
    from lsmcore.points.pointset import PointSet


def delaunay(points: PointSet) -> SpringNetwork:
    from lsmcore.network.delaunay import delaunay_network

    return delaunay_network(points)


def gabriel(points: PointSet) -> SpringNetwork:
    from lsmcore.network.gabriel import gabriel_network

    return gabriel_network(points)


def voronoi(points: PointSet) -> SpringNetwork:
    from lsmcore.network.voronoi import voronoi_network

    return voronoi_network(points)


def delaunay_centroidal(points: PointSet) -> SpringNetwork:
    from lsmcore.network.voronoi import delaunay_centroidal_network

    return delaunay_centroidal_network(points)


def composite(
    points: PointSet,
    spring_stiffness: float,
    spring_limit: float,
    volume_fraction: Annotated[
        float, Key("The inclusions' share of the volume.", minimum=0, maximum=1)
    ] = 0.3,
    stiffness_ratio: Annotated[
        float, Key("The inclusions' stiffness over the matrix's; 0 makes pores.", minimum=0)
    ] = 5.0,
    limit_ratio: Annotated[float, Key("The inclusions' limit over the matrix's.", above=0)] = 1.0,
    resolution: Annotated[
        float, Key("About how many springs span the inclusions' mean spacing.", above=0)
    ] = 8.0,
) -> SpringNetwork:
    from lsmcore.network.composites.phases import composite_network

    return composite_network(
        points,
        volume_fraction,
        stiffness_ratio=stiffness_ratio,
        limit_ratio=limit_ratio,
        resolution=resolution,
        stiffness=spring_stiffness,
        limit=spring_limit,
    )
