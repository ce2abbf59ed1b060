//! The comparison of a fresh table with the committed one.

use std::cmp::Ordering;

use super::table::{Column, Row, Table, cell};

/// One line for each way in which `fresh` departs from `committed`.
///
/// `cases` tells whether the run took fewer cases than are committed, and so may lack rows, or took more.
pub fn differences(fresh: &Table, committed: &Table, cases: Ordering) -> Vec<String> {
    let columns = fresh.columns;
    let mut found = Vec::new();
    for expected in &committed.rows {
        let place = place(columns, expected);
        let Some(row) = matching(fresh, expected) else {
            if cases.is_ge() || fresh.rows.is_empty() {
                found.push(format!("{place}: the run has no such row"));
            }
            continue;
        };
        for ((column, &value), &expected) in columns.iter().zip(row).zip(expected) {
            if !column.agrees(value, expected) {
                let name = column.name;
                let value = cell(value);
                let expected = cell(expected);
                found.push(format!("{place}: {name} is {value}, but was {expected}"));
            }
        }
    }
    if cases.is_le() || committed.rows.is_empty() {
        let new = (fresh.rows.iter()).filter(|row| matching(committed, row).is_none());
        found.extend(new.map(|row| format!("{}: the row is new", place(columns, row))));
    }
    found
}

fn matching<'a>(table: &'a Table, wanted: &Row) -> Option<&'a Row> {
    table.rows.iter().find(|row| {
        let mut entries = table.columns.iter().zip(*row).zip(wanted);
        entries.all(|((column, &entry), &wanted)| !column.is_key || column.agrees(entry, wanted))
    })
}

fn place(columns: &[Column], row: &Row) -> String {
    let keys = columns.iter().zip(row).filter(|(column, _)| column.is_key);
    let keys: Vec<_> = keys
        .map(|(column, &entry)| format!("{} = {}", column.name, cell(entry)))
        .collect();
    keys.join(", ")
}
