"""Grids in formulas, as h5py and NetCDF write them."""
import h5py
import netCDF4
import numpy as np
import pytest


def trilinear(x, y, z):
    return 1 + x + 2 * y * z - 3 * x * y * z


AXES = dict(x=[0, 0.3, 0.5, 1], y=[1, 0.4, 0], z=[-1, 2])
GRID = trilinear(*np.meshgrid(*AXES.values(), indexing="ij"))  # by x, y and z


def on_grid(dataset):
    return ["wave3d", "--mesh.cells=2x2x2", "--time.steps=0", "--output.every=off",
            f"--data.f={dataset}", "--initial.density=3 + f(x, y, z)", "--initial.pressure=1",
            "--exact.density=4 + x + 2 * y * z - 3 * x * y * z"]


def write_hdf5(path, values, **axes):
    with h5py.File(path, "w") as file:
        for name, points in {**AXES, **axes}.items():
            file[f"model/{name}"] = points
        file.create_dataset("model/f", data=values, compression="gzip")


def test_grids_read_as_h5py_and_netcdf_write_them(tacet):
    write_hdf5(tacet.folder / "a.h5", GRID.T)
    with netCDF4.Dataset(tacet.folder / "b.nc", "w") as file:
        for name, other in zip(AXES, ["east", "north", "up"]):
            for one in [name, other]:
                file.createDimension(one, len(AXES[name]))
                file.createVariable(one, "f8", one)[:] = AXES[name]
        file.createVariable("plain", "f4", ("up", "north", "east"), zlib=True)[:] = GRID.T
        file.createVariable("turned", "f8", ("x", "y", "z"))[:] = GRID
        packed = file.createVariable("packed", "i2", ("z", "y", "x"))
        packed.scale_factor, packed.add_offset = 1e-3, 1.0
        packed[:] = GRID.T
    for dataset in ["a.h5:model/f", "b.nc:plain", "b.nc:turned", "b.nc:packed"]:
        assert tacet.run(*on_grid(dataset))["errors"]["density"]["linf"] < 1e-6, dataset


def test_a_bad_grid_is_refused_with_its_cause(tacet):
    write_hdf5(tacet.folder / "turned.h5", GRID)
    write_hdf5(tacet.folder / "nan.h5", np.where(GRID.T == 2, np.nan, GRID.T))
    write_hdf5(tacet.folder / "short.h5", GRID.T, z=[0.5, 2])
    write_hdf5(tacet.folder / "unsorted.h5", GRID.T, x=[0, 0.5, 0.3, 1])
    with netCDF4.Dataset(tacet.folder / "old.nc", "w", format="NETCDF3_CLASSIC"):
        pass
    for dataset, cause in [
            ("turned.h5:model/f", "order z, y, x"), ("nan.h5:model/f", "not finite"),
            ("short.h5:model/f", "argument 3 (z) runs from 0.5 to 2"), ("old.nc:f", "nccopy"),
            ("unsorted.h5:model/f", "rise or fall"), ("nan.h5", "name one of its datasets"),
            ("none.h5:f", "none.h5")]:
        assert cause in tacet("run", *on_grid(dataset), status=2, ranks=2).stderr


def write_netcdf(path, kind, values, dimensions="zyx", names="xyz", attributes=(), **options):
    with netCDF4.Dataset(path, "w") as file:
        for axis, name in zip(AXES, names):
            file.createDimension(name, len(AXES[axis]))
            file.createVariable(name, "f8", name)[:] = AXES[axis]
        order = ["xyz".index(axis) for axis in dimensions]
        variable = file.createVariable("f", kind, [names[i] for i in order], **options)
        variable.setncatts(dict(attributes))
        variable[:] = values.transpose(order)


def error_on(tacet, dataset):
    return tacet.run(*on_grid(dataset))["errors"]["density"]["linf"]


@pytest.mark.parametrize("dimensions, names", [
    ("xyz", ["x", "y", "depth"]), ("yxz", ["X", "Y", "level"]), ("yxz", ["lon", "lat", "z"]),
    ("zyx", ["a", "b", "c"])])
def test_axes_go_to_the_arguments_that_their_names_suggest(tacet, dimensions, names):
    write_netcdf(tacet.folder / "a.nc", "f8", GRID, dimensions, names)
    assert error_on(tacet, "a.nc:f") < 1e-12
    assert ("data.f takes {} from 0 to 1, {} from 0 to 1, {} from -1 to 2".format(*names)
            in tacet("check", *on_grid("a.nc:f")).stdout)


def test_labels_or_lengths_tell_the_axes_of_plain_hdf5(tacet):
    with h5py.File(tacet.folder / "a.h5", "w") as file:
        file.update(x=[0, 1], y=[0, 2], z=[0, 3, 4], turned=np.zeros((2, 2, 3)),
                    section=np.zeros((3, 2)), profile=np.zeros(3), either=np.zeros(2))
        file["section_with_labels"] = file["section"][:]
        for name, labels in [("turned", "xyz"), ("section_with_labels", "zy")]:
            for dimension, label in zip(file[name].dims, labels):
                dimension.label = label
    x, y, z = "x from 0 to 1", "y from 0 to 2", "z from 0 to 4"
    for name, axes in [("turned", [x, y, z]), ("profile", [z]), ("section_with_labels", [y, z])]:
        assert f"takes {', '.join(axes)}\n" in tacet("check", "sod", f"--data.f=a.h5:{name}").stdout
    for name, choice in [("either", "x or y"), ("section", "zx or zy")]:
        assert choice in tacet("check", "sod", f"--data.f=a.h5:{name}", status=2).stderr


def test_unsigned_numbers_and_valid_ranges_are_followed(tacet):
    packing = dict(scale_factor=2e-4, add_offset=-3.0)
    for attributes in [dict(_Unsigned="true"), dict(_Unsigned="true", valid_range=[-3.0, 9.0])]:
        write_netcdf(tacet.folder / "a.nc", "i2", GRID, attributes={**packing, **attributes})
        assert error_on(tacet, "a.nc:f") < 2e-4


@pytest.mark.parametrize("kind, options, cause", [
    *((kind, {}, "marked as missing") for kind in ["u1", "i2", "u2", "i4", "i8", "f4"]),
    ("i2", dict(fill_value=False), "marked as missing"),
    ("f8", dict(attributes=dict(valid_max=3.5), fill_value=-1), "valid range")])
def test_a_gap_in_a_grid_is_never_read_as_a_value(tacet, kind, options, cause):
    values = np.ma.masked_array(GRID + 2, GRID == (2 if cause != "valid range" else 99))
    write_netcdf(tacet.folder / "a.nc", kind, values, **options)
    assert cause in tacet("check", *on_grid("a.nc:f"), status=2).stderr


def test_what_hdf5_hides_is_refused_with_its_remedy(tacet):
    with h5py.File(tacet.folder / "a.h5", "w") as file:
        file["x"] = np.arange(999.0)
        file.create_dataset("lzf", data=np.ones(999), compression="lzf")
        file.create_dataset("part", shape=(999,), fillvalue=-1)[:5] = 1
        for name, marks in [("text", "-9"), ("two", [-9, 1])]:
            file.create_dataset(name, data=np.ones(999)).attrs["missing_value"] = marks
    with netCDF4.Dataset(tacet.folder / "b.nc", "w") as file:
        file.createDimension("x", 3)
        file.createVariable("f", "f8", "x")[:] = 1
    for dataset, cause in [("a.h5:lzf", "with gzip"), ("a.h5:part", "[5] is -1"),
                           ("a.h5:text", "not a number"), ("a.h5:two", "marked as missing"),
                           ("b.nc:f", "no coordinates")]:
        assert cause in tacet("check", "sod", f"--data.f={dataset}", status=2).stderr


def test_attributes_tell_the_directions_and_units_of_axes(tacet):
    path = tacet.folder / "a.nc"
    write_netcdf(path, "f8", GRID, dimensions="xyz", names=["inline", "crossline", "sample"])
    assert "nothing in the file tells the directions" in tacet(
        "check", *on_grid("a.nc:f"), "--initial.density=1").stderr
    for attribute, values in [("axis", "XYZ"), ("standard_name", [
            "projection_x_coordinate", "projection_y_coordinate", "depth"])]:
        write_netcdf(path, "f8", GRID, dimensions="xyz", names=["inline", "crossline", "sample"])
        with netCDF4.Dataset(path, "a") as file:
            for name, value in zip(["inline", "crossline", "sample"], values):
                file[name].setncattr(attribute, value)
            file["sample"].units, file["f"].units = "kilometers", "m/s"
        summary = tacet.run(*on_grid("a.nc:f"))
        assert summary["errors"]["density"]["linf"] < 1e-12
        (warning,) = summary["warnings"]
        assert "gives sample in kilometers, and" in warning


def test_an_axis_in_single_precision_reaches_the_ends_that_were_meant(tacet):
    with h5py.File(tacet.folder / "a.h5", "w") as file:
        file["x"], file["f"] = np.array([612300.1, 614400.15], "f4"), [1.0, 1.0]
    case = ["wave2d", "--data.f=a.h5:f", "--exact.density=f(x)", "--boundary.all=exact",
            "--time.steps=1", "--time.end=", "--output.every=off", "--mesh.lower=612300.1 0"]
    assert tacet.run(*case, "--mesh.upper=614400.15 1")["errors"]["density"]["linf"] < 1e-12
    assert "f(614400.3" in tacet("run", *case, "--mesh.upper=614400.3 1", status=2).stderr
