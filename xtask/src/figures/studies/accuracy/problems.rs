//! The problems. No interface and no source lies on a node of any grid.

use num_complex::Complex64;

use super::exact::channel::{self, Ends};
use super::exact::cylinder::Cylinder;
use super::exact::layers::Layers;
use super::exact::{Fluid, WATER, free_space, half_space};
use super::problem::{Domain, Problem};

const PLAIN_WATER: &str = "medium = { speed = 1500, density = 1000 }";

const STEEL: Fluid = Fluid::new(5900.0, 7850.0);
const ROCK: Fluid = Fluid::new(2500.0, 2200.0);

const CYLINDER: Cylinder = Cylinder {
    radius: 1.0,
    fluid: Fluid::new(2250.0, 2000.0),
    wall: None,
};

/// The fifth mode of so wide a duct is 3% above its cut-off.
const DUCT_WIDTH: f64 = 2.06;

/// No eigenfrequency of this room is within 3% of the frequency.
const ROOM: [f64; 2] = [3.73, 2.27];

const fn open(fluids: &'static [(f64, Fluid)]) -> Layers {
    Layers {
        fluids,
        has_free_surface: false,
    }
}

const fn under_a_surface(fluids: &'static [(f64, Fluid)]) -> Layers {
    Layers {
        fluids,
        has_free_surface: true,
    }
}

const SEDIMENTS: Layers = under_a_surface(&[
    (0.0, WATER),
    (6.21, Fluid::new(1700.0, 1600.0).with_quality(40.0)),
    (9.87, Fluid::new(2400.0, 2100.0).with_quality(80.0)),
    (12.35, Fluid::new(1900.0, 1900.0).with_quality(60.0)),
    (16.62, Fluid::new(3500.0, 2500.0)),
]);
const AIR_OVER_WATER: Layers = open(&[(0.0, Fluid::new(343.0, 1.2)), (1.37, WATER)]);
const LOSSY_WATER: Layers = open(&[(0.0, WATER.with_quality(10.0))]);
const SHALLOW_SEA: Layers = under_a_surface(&[(0.0, WATER), (2.63, Fluid::new(1800.0, 1900.0))]);

/// The table numbers them from 1, so a new one goes last.
pub const ALL: &[Problem] = &[
    Problem {
        name: "steel plate",
        domain: Domain::Grid(&[10.0]),
        keys: "[medium]
            speed = 'if(x > 5.13 && x < 5.74, 5900, 1500)'
            density = 'if(x > 5.13 && x < 5.74, 7850, 1000)'",
        source: &[2.37],
        exact: |source, at| open(&[(0.0, WATER), (5.13, STEEL), (5.74, WATER)]).field(source, at),
        reference: (&[8.0], Complex64::new(6.196657953e0, 5.078214965e-1)),
    },
    Problem {
        name: "lossy sediments",
        domain: Domain::Grid(&[20.0]),
        keys: "boundary.x_min = 'dirichlet'
            [medium]
            speed = 'if(x < 6.21, 1500, if(x < 9.87, 1700, if(x < 12.35, 2400, if(x < 16.62, 1900, 3500))))'
            density = 'if(x < 6.21, 1000, if(x < 9.87, 1600, if(x < 12.35, 2100, if(x < 16.62, 1900, 2500))))'
            damping = 'if(x < 6.21 || x > 16.62, 0, omega / if(x < 9.87, 40, if(x < 12.35, 80, 60)))'",
        source: &[1.13],
        exact: |source, at| SEDIMENTS.field(source, at),
        reference: (&[11.0], Complex64::new(-3.138520025e1, -1.664517155e2)),
    },
    Problem {
        name: "air over water",
        domain: Domain::Grid(&[5.0]),
        keys: "medium = { speed = 'if(x < 1.37, 343, 1500)', density = 'if(x < 1.37, 1.2, 1000)' }",
        source: &[1.21],
        exact: |source, at| AIR_OVER_WATER.field(source, at),
        reference: (&[4.0], Complex64::new(3.829813437e-2, 2.096331040e-2)),
    },
    Problem {
        name: "free space",
        domain: Domain::Grid(&[10.0, 10.0]),
        keys: PLAIN_WATER,
        source: &[3.37, 4.21],
        exact: free_space,
        reference: (&[8.0, 7.0], Complex64::new(3.361632688e1, 6.425732054e0)),
    },
    Problem {
        name: "along a PML",
        domain: Domain::Grid(&[100.0, 2.0]),
        keys: PLAIN_WATER,
        source: &[2.37, 0.31],
        exact: free_space,
        reference: (&[90.0, 1.0], Complex64::new(-4.100623509e-1, 8.490847307e0)),
    },
    Problem {
        name: "free surface",
        domain: Domain::Grid(&[15.0, 5.0]),
        keys: "medium = { speed = 1500, density = 1000 }
            boundary.y_min = 'dirichlet'",
        source: &[2.37, 0.43],
        exact: half_space,
        reference: (&[9.0, 2.0], Complex64::new(-1.644596987e1, 3.914251936e1)),
    },
    Problem {
        name: "lossy water",
        domain: Domain::Grid(&[12.0, 6.0]),
        keys: "medium = { speed = 1500, density = 1000, quality = 10 }",
        source: &[2.37, 3.21],
        exact: |source, at| LOSSY_WATER.field(source, at),
        reference: (&[8.0, 5.0], Complex64::new(-4.994365925e0, -1.135161067e0)),
    },
    Problem {
        name: "duct",
        domain: Domain::Grid(&[12.0, DUCT_WIDTH]),
        keys: "medium = { speed = 1500, density = 1000 }
            boundary = { y_min = 'neumann', y_max = 'neumann' }",
        source: &[3.37, 0.31],
        exact: |source, at| channel::field([12.0, DUCT_WIDTH], Ends::Open, source, at),
        reference: (&[6.0, 1.5], Complex64::new(-1.049637779e2, 4.228919584e1)),
    },
    Problem {
        name: "closed room",
        domain: Domain::Grid(&ROOM),
        keys: "medium = { speed = 1500, density = 1000 }
            boundary.default = 'neumann'",
        source: &[0.87, 0.61],
        exact: |source, at| channel::field(ROOM, Ends::Rigid, source, at),
        reference: (&[2.5, 1.8], Complex64::new(-2.024119168e2, 0.0)),
    },
    Problem {
        name: "rock bed",
        domain: Domain::Grid(&[12.0, 6.0]),
        keys: "medium = { speed = 'if(y < 3.13, 1500, 2500)', density = 'if(y < 3.13, 1000, 2200)' }",
        source: &[2.37, 1.71],
        exact: |source, at| open(&[(0.0, WATER), (3.13, ROCK)]).field(source, at),
        reference: (&[8.0, 4.0], Complex64::new(2.567689476e0, 1.263032696e1)),
    },
    Problem {
        name: "shallow sea",
        domain: Domain::Grid(&[20.0, 5.0]),
        keys: "medium = { speed = 'if(y < 2.63, 1500, 1800)', density = 'if(y < 2.63, 1000, 1900)' }
            boundary.y_min = 'dirichlet'",
        source: &[1.37, 0.91],
        exact: |source, at| SHALLOW_SEA.field(source, at),
        reference: (&[15.0, 3.0], Complex64::new(1.337081014e1, 1.291133384e1)),
    },
    Problem {
        name: "cylinder",
        domain: Domain::Square(6.2),
        keys: "medium = { speed = 'if(r < 1, 2250, 1500)', density = 'if(r < 1, 2000, 1000)' }",
        source: &[-1.87, 0.41],
        exact: |source, at| CYLINDER.field(source, at),
        reference: (&[0.5, 0.3], Complex64::new(-7.760299950e1, -2.626966738e1)),
    },
    Problem {
        name: "free space",
        domain: Domain::Grid(&[3.5, 2.5, 3.0]),
        keys: PLAIN_WATER,
        source: &[0.87, 1.21, 1.43],
        exact: free_space,
        reference: (&[3.0, 2.0, 2.5], Complex64::new(3.161178164e1, 2.219293727e0)),
    },
    Problem {
        name: "rock bed",
        domain: Domain::Grid(&[3.5, 2.0, 2.5]),
        keys: "medium = { speed = 'if(z < 1.63, 1500, 2500)', density = 'if(z < 1.63, 1000, 2200)' }",
        source: &[0.63, 0.87, 0.91],
        exact: |source, at| open(&[(0.0, WATER), (1.63, ROCK)]).field(source, at),
        reference: (&[3.0, 1.5, 2.2], Complex64::new(-4.619197109e0, -1.242072681e1)),
    },
    Problem {
        name: "steel plate",
        domain: Domain::Strata(1.0, &[2.13, 2.74, 5.0]),
        keys: "boundary = { y_min = { dirichlet = 1 }, y_max = 'impedance', default = 'neumann' }
            [medium]
            speed.regions = { 1 = 1500, 2 = 5900, 3 = 1500 }
            density.regions = { 1 = 1000, 2 = 7850, 3 = 1000 }",
        source: &[],
        exact: |_, at| {
            let layers = open(&[(0.0, WATER), (2.13, STEEL), (2.74, WATER)]);
            layers.field(&[0.0], &at[1..]) / layers.field(&[0.0], &[0.0])
        },
        reference: (&[0.5, 4.0], Complex64::new(-5.581224195e-2, -2.370324342e-3)),
    },
    Problem {
        name: "duct",
        domain: Domain::Strata(6.0, &[DUCT_WIDTH]),
        keys: "medium = { speed = 1500, density = 1000 }
            boundary = { y_min = 'neumann', y_max = 'neumann' }",
        source: &[1.37, 0.31],
        exact: |source, at| channel::field([6.0, DUCT_WIDTH], Ends::Impedance, source, at),
        reference: (&[4.0, 1.5], Complex64::new(-1.033047289e2, 3.923585444e-1)),
    },
    Problem {
        name: "cylinder",
        domain: Domain::Discs(CYLINDER.radius, 3.0),
        keys: "[medium]
            speed.regions = { 1 = 2250, 2 = 1500 }
            density.regions = { 1 = 2000, 2 = 1000 }",
        source: &[-1.87, 0.41],
        exact: |source, at| {
            let wall = Some(3.0);
            Cylinder { wall, ..CYLINDER }.field(source, at)
        },
        reference: (&[2.0, 1.0], Complex64::new(1.378807832e1, 3.284642139e-1)),
    },
];
