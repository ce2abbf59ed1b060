use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::operations::Function;
use super::parse::MAX_DEPTH;
use super::*;

const OMEGA: f64 = 10.0;
const POINT: Point = [3.0, 4.0, 12.0];

fn parsed(text: &str) -> Result<Expression, SyntaxError> {
    Expression::parse(text, Scope::of_field(3))
}

#[test]
fn real_expressions_follow_the_usual_precedence() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-1 * 4", 2.0),
        ("1 - 2 - 3", -4.0),
        ("24 / y / 2", 3.0),
        ("1 + 2*x < 8", 1.0),
        ("x > 5 && y > 5 || z == 12", 1.0),
        ("r + omega", 23.0),
        ("1.5e3 + .5 + 2E-1*5", 1501.5),
        ("if(x <= 3, max(y, z), sqrt(-1))", 12.0),
        ("x < 0 && sqrt(-x) > 1", 0.0),
        ("mod(-1, x) + cos(pi)", 1.0),
    ] {
        assert_eq!(parsed(text).unwrap().real(OMEGA)(POINT), expected, "{text}");
    }
}

#[test]
fn complex_expressions_take_the_principal_branch() {
    for (text, re, im) in [
        ("exp(i*pi/2)", 0.0, 1.0),
        ("sqrt(-y)", 0.0, 2.0),
        ("(-y)^0.5", 0.0, 2.0),
        ("log(-1)", 0.0, PI),
        ("(x + y*i)^2", -7.0, 24.0),
        ("if(abs(sqrt(-y)) > 1, conj(i), 5)", 0.0, -1.0),
        ("max(im(sqrt(-y)), 1)", 2.0, 0.0),
    ] {
        let value = parsed(text).unwrap().complex(OMEGA)(POINT);
        assert!(
            (value - Complex64::new(re, im)).norm() < 1e-14,
            "{text} = {value}"
        );
    }
    assert!(parsed("if(i < 1, 1, 2)").unwrap().complex(OMEGA)(POINT).is_nan());
}

#[test]
fn z_is_another_name_for_y_in_2d_only() {
    let z = |dim| {
        Expression::parse("z", Scope::of_field(dim))
            .map(|z| z.real(OMEGA)(POINT))
            .ok()
    };
    assert_eq!([z(1), z(2), z(3)], [None, Some(4.0), Some(12.0)]);
}

#[test]
fn errors_name_the_cause_and_its_place() {
    for (text, cause, span) in [
        ("2pi", "needs its `*`", 1..3),
        ("1 + omeg", "did you mean `omega`?", 4..8),
        ("sqr(x)", "did you mean `sqrt`?", 0..3),
        ("if(x, 1)", "takes 3 arguments", 0..2),
        ("0 < x < 1", "do not chain", 6..7),
        ("(x + 1", "`)` should come", 6..6),
        ("x)", "closes nothing", 1..2),
        ("1.2.3", "not a number", 0..5),
        ("x × 2", "not an operator", 2..4),
        ("", "a value should come", 0..0),
    ] {
        let error = parsed(text).unwrap_err();
        assert!(error.message.contains(cause), "{text}: {}", error.message);
        assert_eq!(error.span, span, "{text}");
    }
}

#[test]
fn depth_is_limited_however_it_arises() {
    for opening in ["(", "-", "+", "x+", "x^", "sin(", "if(1,1,"] {
        let error = parsed(&format!("{}1", opening.repeat(100_000))).unwrap_err();
        assert!(error.message.contains("operations deep"), "{opening}");
    }
    let longest = parsed(&format!("{}i", "x+".repeat(MAX_DEPTH))).unwrap();
    assert_eq!(
        longest.complex(OMEGA)(POINT),
        Complex64::new(3.0 * MAX_DEPTH as f64, 1.0)
    );
}

fn valid_text() -> impl Strategy<Value = String> {
    let leaf =
        prop::sample::select(vec!["x", "r", "omega", "0", "-2", "0.5"]).prop_map(String::from);
    leaf.prop_recursive(4, 16, 3, |inner| {
        let symbol = prop::sample::select(vec!["+", "-", "*", "/", "^", "<", "==", "&&", "||"]);
        let function = prop::sample::select(Function::names().collect::<Vec<_>>());
        prop_oneof![
            (inner.clone(), symbol, inner.clone())
                .prop_map(|(a, symbol, b)| format!("({a}){symbol}({b})")),
            (function, inner.clone()).prop_map(|(function, a)| format!("{function}({a})")),
            [inner.clone(), inner.clone(), inner].prop_map(|[a, b, c]| format!("if({a},{b},{c})")),
        ]
    })
}

#[test]
fn the_tangent_on_vectors_is_the_library_s_to_rounding() {
    for x in (-3000..400).map(|k| 1.01f64.powi(k)).flat_map(|x| [x, -x]) {
        assert!(
            (tanh::tanh(x) / x.tanh() - 1.0).abs() < 4.0 * f64::EPSILON,
            "{x}"
        );
    }
    assert_eq!(
        [0.0, 25.0, f64::NEG_INFINITY].map(tanh::tanh),
        [0.0, 1.0, -1.0]
    );
    assert!(tanh::tanh(f64::NAN).is_nan());
}

/// Whether `text` has the same bits at many points at once as at each alone.
fn is_the_same_in_batches(text: &str) -> bool {
    let expression = parsed(text).unwrap();
    let points: Vec<Point> = (0..70)
        .map(|k| POINT.map(|x| x - 0.25 * f64::from(k)))
        .collect();
    let lists = [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).collect::<Vec<_>>());
    let program = Program::new(&expression.0, &expression.setting(OMEGA));
    let values = program.at_each(lists.each_ref().map(Vec::as_slice));
    let alone = points.into_iter().map(expression.real(OMEGA));
    values.len() == alone.len()
        && alone
            .zip(values)
            .all(|(a, b)| a == b || (a.is_nan() && b.is_nan()))
}

#[test]
fn branches_and_tables_are_the_same_in_batches() {
    for text in [
        "if(x < 0, sqrt(-x), if(sqrt(y - 2), tanh(z/r), omega))",
        "1 + interp(x, [-5, 0, 2], [y, 2, z^2]) * interp(1, [0, 2], [3, 4])",
    ] {
        assert!(is_the_same_in_batches(text), "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_expression_is_the_same_in_batches(text in valid_text()) {
        prop_assert!(is_the_same_in_batches(&text));
    }

    #[test]
    fn the_real_path_agrees_with_the_complex_one(text in valid_text()) {
        let expression = parsed(&text).unwrap();
        let real = expression.real(OMEGA)(POINT);
        prop_assert!(real.is_nan() || evaluate::complex(&expression.0, &expression.setting(OMEGA), &POINT) == real.into());
    }

    #[test]
    fn a_cut_or_altered_expression_never_panics(text in valid_text(), place: prop::sample::Index, patch in "[-+*^(),.0-9exi ]{0,3}", cut: bool) {
        let (before, after) = text.split_at(place.index(text.len()));
        let text = format!("{before}{patch}{}", if cut { "" } else { &after[1..] });
        match parsed(&text) {
            Ok(expression) => _ = expression.complex(OMEGA)(POINT),
            Err(error) => prop_assert!(text.get(error.span).is_some()),
        }
    }

    #[test]
    fn an_error_lies_within_the_text(text in "[-+*^(),.0-9exifπ<=& ]{0,12}") {
        if let Err(error) = parsed(&text) {
            prop_assert!(text.get(error.span).is_some());
        }
    }
}

#[test]
fn interp_is_piecewise_linear_and_constant_beyond_its_ends() {
    let at = |value: f64| {
        let text = "interp(x, [-1, 0, 2*2], [10, omega + 10, 0])";
        parsed(text).unwrap().real(OMEGA)([value, 0.0, 0.0])
    };
    let values = [-9.0, -1.0, -0.25, 0.0, 1.0, 4.0, 9.0].map(at);
    assert_eq!(values, [10.0, 10.0, 17.5, 20.0, 15.0, 0.0, 0.0]);
    assert!(at(f64::NAN).is_nan());

    let complex = parsed("interp(x, [2, 4], [1, i])").unwrap().complex(OMEGA);
    assert_eq!(complex(POINT), Complex64::new(0.5, 0.5));

    for (text, phrase) in [
        ("interp(x, 0, 1)", "a value and two lists"),
        ("interp(x, [0, 1], [1, 2, 3])", "one length"),
        ("interp(x, [1, 1], [1, 2])", "must rise"),
        ("interp(x, [0, y], [1, 2])", "constant"),
        ("interp(x, [0, 1], [1, 2)", "closes nothing"),
        ("x[0]", "square brackets"),
    ] {
        let message = parsed(text).unwrap_err().message;
        assert!(message.contains(phrase), "{text}: {message}");
    }
}
