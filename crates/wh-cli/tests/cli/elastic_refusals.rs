//! What cannot go with the elastic equation, and what cannot go without it.

use crate::bad_input::assert_refused;
use crate::elastic::{SEABED, changed};
use crate::support::{BASE, Folder, altered};

#[test]
fn elastic_keys_are_refused_in_a_scalar_problem() {
    let only = "is for the elastic equation only";
    let shots = "[shots]\npositions = [[200, 100]]\nforce = [0, 1]";
    for (problem, phrases) in [
        (
            altered("1500", "1500\nshear_speed = 0"),
            ["p.toml:10:", only],
        ),
        (
            altered("1500", "1500\nshear_quality = 9"),
            ["`medium.shear_quality`", only],
        ),
        (format!("{BASE}force = [0, 1]"), ["`source.force`", only]),
        (
            format!("{BASE}moment = [[1, 0], [0, 1]]"),
            ["`source.moment`", only],
        ),
        (
            altered("[[source]]\nposition = [200.0, 100.0]", shots),
            ["`shots.force`", only],
        ),
        (
            format!("{BASE}[output]\nfield = 'pressure'"),
            ["`output.field`", "only with the elastic"],
        ),
        (
            altered("\"acoustic\"", "'divergence'\nboundary.y_min = 'free'"),
            ["`boundary.y_min`", "\"dirichlet\""],
        ),
    ] {
        assert_refused(&problem, &phrases);
    }
}

#[test]
fn what_the_elastic_equation_lacks_is_refused_at_its_key() {
    let face =
        "receivers.transducer = 'line'\nreceivers.diameter = 20\nreceivers.direction = [0, 1]";
    for (keys, phrases) in [
        ("mesh.file = 'a.msh'", ["`mesh`", "[grid]"]),
        ("incident.direction = [0, 1]", ["`incident`", "transducer"]),
        ("far_field.angles = [0]", ["`far_field`", "[receivers]"]),
        ("medium.damping = 1", ["`medium.damping`", "`quality`"]),
        (
            "medium.attenuation = 1",
            ["`medium.attenuation`", "`quality`"],
        ),
        ("medium.shear_quality = -1", ["p.toml:12:", "quality"]),
        (
            "boundary.x_min = 'impedance'",
            ["`boundary.x_min`", "\"rigid\""],
        ),
        (
            "boundary.x_min.wall_impedance = 0",
            ["wall_impedance`", "\"rigid\""],
        ),
        ("boundary.x_min.dirichlet = 1", ["dirichlet`", "\"rigid\""]),
        (
            "output.field = 'scattered'",
            ["`output.field`", "\"pressure\""],
        ),
        (
            "output.quantities = ['heating']",
            ["`output.quantities`", "fluid"],
        ),
        (
            "output.formats = ['nifti']",
            ["NIfTI", "field = \"pressure\""],
        ),
        (
            "receivers.force = [0, 1]",
            ["`receivers.force`", "leave it out"],
        ),
        (
            "source.moment = [[1, 0], [0, 1]]",
            ["both given", "keep one"],
        ),
        (face, ["`transducer`", "field = \"pressure\""]),
    ] {
        assert_refused(&format!("{SEABED}{keys}"), &phrases);
    }
}

#[test]
fn a_bad_grid_medium_or_source_is_refused_at_its_key() {
    let force = "source.force = [1, 2]";
    let shear = "'if(y < 105, 0, 1200)'";
    let line = "source.transducer = 'line'\nsource.diameter = 40\nsource.direction = [0, 1]";
    for (old, new, phrases) in [
        ("[41, 31]", "[41]", ["p.toml:3:", "2D or 3D"]),
        (
            "[41, 31]",
            "[41], geometry = 'spherical'",
            ["`grid.geometry`", "Cartesian"],
        ),
        (
            "medium.shear_speed",
            "medium.shear_quality",
            ["no `shear_speed`", "zero in a fluid"],
        ),
        (shear, "-1", ["p.toml:5:", "shear speed"]),
        (
            shear,
            "'if(y < 105, 0, 2300)'",
            ["p.toml:5:", "bulk modulus"],
        ),
        (
            force,
            "",
            [
                "no `force` or `moment`",
                "`moment = [[1, 0], [0, 1]]` for an explosion",
            ],
        ),
        (force, "source.force = [1, 2, 3]", ["3 items", "2D"]),
        (
            force,
            "source.force = [1, 'sqrt(x - 203)/0']",
            ["p.toml:10:", "finite"],
        ),
        (
            force,
            "source.moment = [1, 1]",
            ["`source.moment`", "[[1, 0], [0, 1]]"],
        ),
        (
            force,
            "source.moment = [[1, 2], [3, 1]]",
            ["p.toml:10:", "symmetric"],
        ),
        (force, line, ["p.toml:10:", "fluid"]),
        (
            "source.position = [203, 187]",
            "source.field = 'x'",
            ["`source.field`", "`position`"],
        ),
        (
            "source.position",
            &format!("{line}\nsource.position"),
            ["`source.force`", "`pressure`"],
        ),
    ] {
        assert_refused(&changed(SEABED, old, new), &phrases);
    }
}

#[test]
fn modes_and_some_derivatives_are_refused() {
    let folder = Folder::new();
    folder.solve(SEABED).ends(0, &[]);
    folder.run(&["modes", "p.toml"]).ends(2, &["elastic"]);
    let gradient = |name| {
        folder.run(&[
            "gradient",
            "p.toml",
            "--observed",
            "p-out/receivers.npy",
            "--parameters",
            name,
        ])
    };
    gradient("quality").ends(2, &["no derivative by `quality`"]);
    folder.write(
        "p.toml",
        format!("{BASE}[receivers]\npositions = [[10, 10]]"),
    );
    gradient("shear_speed").ends(2, &["elastic equation only"]);
}
