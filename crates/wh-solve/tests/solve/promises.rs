//! What callers rely on beyond the signatures.

use wh_solve::{Grid, Medium, Options, Problem, Solver, Source};

/// Bindings to other languages need this, and a private field could take it away unseen.
#[test]
fn a_solver_moves_to_another_thread_and_its_results_are_shared() {
    fn shared<T: Send + Sync + 'static>(value: T) -> T {
        value
    }
    let problem = shared(Problem::on_grid(
        Grid::new(&[41], &[0.1]).unwrap(),
        Medium::divergence(1.0),
    ));
    let mut solver = Solver::new(&problem, 5.0, &shared(Options::default())).unwrap();
    let source = shared(Source::point(&[2.0], 1.0));
    let solved = std::thread::spawn(move || shared(solver.solve(&[source])))
        .join()
        .unwrap();
    assert!(solved.unwrap().report().converged());
}
