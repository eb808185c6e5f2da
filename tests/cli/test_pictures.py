"""Pictures, as an image reader sees them."""
import numpy as np
import pytest
from PIL import Image

# Its picture is 810 pixels square, from the pixel (70, 40), and the colour bar is beside it.
SWIRL = ["wave2d", "--mesh.cells=4x4", "--time.steps=0", "--picture.mesh=off",
         "--exact.density=1 + x^2", "--exact.velocity_x=-y^2", "--exact.velocity_y=x",
         "--exact.pressure=2"]
CENTRES = (np.arange(810) + 0.5) / 810


def pixels_of(path):
    return np.asarray(Image.open(path).convert("RGB")).astype(int)


def shares_in(path):
    """Of the colour bar, at some pixels, and their x and y."""
    pixels = pixels_of(path)
    bar = pixels[849:39:-1, 910]
    chosen = pixels[849:39:-1, 70:880][20::50, 20::50]
    nearest = np.abs(chosen[:, :, None] - bar).sum(axis=-1).argmin(axis=-1)
    return CENTRES[nearest], CENTRES[20::50], CENTRES[20::50, None]


def test_derived_quantities_and_formulas_have_their_values(tacet):
    tacet.run(*SWIRL, "--define.flux=density * velocity_y", "--define.mach=10",
              "--output.variable=speed, mach, vorticity, schlieren, flux, max(x, y), density",
              "--picture.range=0 4, 0 4, 0 4, 0.04 4, 0 4, 0 4, 1 10",
              "--picture.scale=auto, auto, auto, auto, auto, linear, log")
    _, x, y = shares_in(tacet.folder / "o/solution.png")
    speed = np.hypot(x, y**2)
    for name, share in {"": speed / 4, "_mach": speed / np.sqrt(2.8 / (1 + x**2)) / 4,
                        "_vorticity": (1 + 2 * y) / 4, "_schlieren": np.log10(x / 0.02) / 2,
                        "_flux": x * (1 + x**2) / 4, "_formula6": np.maximum(x, y) / 4,
                        "_density": np.log10(1 + x**2)}.items():
        shown = shares_in(tacet.folder / f"o/solution{name}.png")[0]
        assert np.abs(shown - share).max() < 0.01, name


def test_blanks_separate_names_and_a_formula_may_use_the_speed(tacet):
    tacet.run(*SWIRL, "--define.mach=3", "--picture.range=0 4",
              "--output.variable=speed  vorticity, Speed^2 / mach, (x > 0.5) or y")
    _, x, y = shares_in(tacet.folder / "o/solution.png")
    for name, value in {"_vorticity": 1 + 2 * y, "_formula3": (x**2 + y**4) / 3,
                        "_formula4": 1}.items():
        shown = shares_in(tacet.folder / f"o/solution{name}.png")[0]
        assert np.abs(shown - value / 4).max() < 0.01, name


def test_a_slice_shows_its_plane_and_the_default_finds_the_blast(tacet):
    tacet.run("wave3d", "--mesh.cells=2x3x2", "--time.steps=0", "--picture.mesh=off",
              "--exact.density=1 + x + 2 * z + 4 * y", "--picture.slice=y = 1/4",
              "--picture.range=0, 8", ranks=2)
    shares, x, z = shares_in(tacet.folder / "o/solution.png")
    assert np.abs(shares - (2 + x + 2 * z) / 8).max() < 0.01
    tacet.run("sedov3d", "--time.steps=0", "--output.variable=pressure", "--picture.mesh=off")
    assert shares_in(tacet.folder / "o/solution.png")[0][0, 0] > 0.5


def test_mesh_lines_leave_fine_cells_alone_unless_they_are_asked_for(tacet):
    def colours_of_a_fine_region(*keys):
        tacet.run("wave2d", "--mesh.cells=9x9", "--time.steps=0", "--exact.density=1",
                  "--refine.levels=2", "--refine.region=x < 0.3", *keys)
        pixels = pixels_of(tacet.folder / "o/solution.png")
        return [len(np.unique(part.sum(axis=-1))) for part in
                (pixels[100:800, 80:300], pixels[100:800, 600:870])]
    assert colours_of_a_fine_region() == [1, 2]
    assert colours_of_a_fine_region("--picture.mesh=on") == [2, 2]
    assert colours_of_a_fine_region("--picture.mesh=off") == [1, 1]


def test_frames_share_a_scale_and_make_an_animation_across_a_restart(tacet):
    case = ["sod", "--mesh.cells=20x1", "--output.variable=velocity_x", "--output.every=0.05"]
    tacet.run(*case, to="whole")
    tacet.run(*case, "--time.steps=50", "--checkpoint.every=50")
    assert (tacet.folder / "o/solution_stop.vtu").exists()
    tacet.run(*case, "--restart=o/checkpoint.h5", ranks=2)
    for name in ["solution.pvd", "solution.gif"]:
        alone, resumed = ((tacet.folder / to / name).read_bytes() for to in ["whole", "o"])
        assert resumed.replace(b".pvtu", b".vtu") == alone
    frames = [pixels_of(tacet.folder / f"o/solution_{i:04}.png") for i in range(6)]
    assert all((frame[60:230, 1295:] == frames[-1][60:230, 1295:]).all() for frame in frames)
    with Image.open(tacet.folder / "o/solution.gif") as animation:
        assert animation.n_frames == 6
        animation.seek(3)
        assert np.abs(np.asarray(animation.convert("RGB")) - frames[3]).mean() < 1
    assert not (tacet.folder / "o/.frames").exists()


def test_sources_and_receivers_are_marked(tacet):
    tacet.run("wave2d", "--mesh.cells=9x9", "--time.steps=0", "--exact.density=1",
              "--source.s.position=0.25 0.5", "--source.s.strength=1 0 0 0",
              "--source.s.time_function=1", "--receivers.Zürich=0.75 0.25")
    pixels = pixels_of(tacet.folder / "o/solution.png")
    assert pixels[445, 272].tolist() == [255, 217, 0]
    assert pixels[647, 677].tolist() == [255, 255, 255]


def test_troubled_cells_are_outlined_on_all_sides(tacet):
    tacet.run("wave2d", "--mesh.cells=9x9", "--time.steps=0", "--scheme.limiter=on",
              "--exact.density=1 + (abs(x - 0.5) < 0.03 && abs(y - 0.5) < 0.03)")
    pixels = pixels_of(tacet.folder / "o/solution.png")[40:850, 70:880]
    is_red = (pixels[..., 0] > 140) & (pixels[..., 1] < 60)
    assert [is_red[405].sum(), is_red[:, 405].sum()] == [2, 2]


def test_every_axis_has_two_ticks_at_least(tacet):
    tacet.run("sod", "--time.steps=0", "--initial.density=1", "--initial.pressure=1",
              "--initial.velocity_x=x < 0.5 ? 4.46 : -4.46")
    left_of_the_frame = pixels_of(tacet.folder / "o/line.png")[55:230, 87, 0]
    assert np.count_nonzero(np.diff((left_of_the_frame < 200).astype(int)) > 0) >= 2


def test_a_line_spends_no_panel_on_round_off(tacet):
    tacet.run("sod", "--mesh.cells=20x1")
    assert Image.open(tacet.folder / "o/line.png").height == 60 + 3 * 220 + 20


def test_labels_stay_apart_far_from_the_origin(tacet):
    tacet.run(*SWIRL[:4], "--mesh.lower=4200000000 5e6", "--mesh.upper=4200000001 5000001")
    labels = pixels_of(tacet.folder / "o/solution.png")[858:873, :890, 0]
    inked = np.flatnonzero((labels < 200).any(axis=0))
    assert (np.diff(inked) > 30).sum() >= 4


@pytest.mark.parametrize("key, cause", [
    ("output.variable=vortcity", "Did you mean 'vorticity'"),
    ("output.variable=speed, Speed", "twice"),
    ("picture.range=1 0", "a low and a high"), ("picture.range=0 1, 0 2", "Give one value"),
    ("picture.scale=square", "linear or log"), ("picture.slice=z 0.5", "only a case in 3D")])
def test_bad_keys_are_refused(tacet, key, cause):
    assert cause in tacet("check", "sod", f"--{key}", status=2).stderr
