//! The measured parts of the performance page, each between a pair of comments.

use std::path::Path;

use crate::Result;

pub fn replace(page: &Path, name: &str, text: &str) -> Result<()> {
    let spliced = splice(&std::fs::read_to_string(page)?, name, text);
    let spliced = spliced.ok_or_else(|| {
        format!(
            "{} lacks the comments <!-- {name} --> and <!-- end -->",
            page.display()
        )
    })?;
    Ok(std::fs::write(page, spliced)?)
}

fn splice(page: &str, name: &str, text: &str) -> Option<String> {
    let start = format!("<!-- {name} -->\n");
    let (before, rest) = page.split_once(&start)?;
    Some(format!(
        "{before}{start}{text}{}",
        &rest[rest.find("<!-- end -->")?..]
    ))
}

/// A Markdown table, which shows each row as it is measured.
pub struct Table(String);

impl Table {
    pub fn new(header: &[&str]) -> Self {
        Self(format!(
            "| {} |\n|{}\n",
            header.join(" | "),
            " --- |".repeat(header.len())
        ))
    }

    pub fn row(&mut self, cells: &[String]) {
        let row = format!("| {} |\n", cells.join(" | "));
        eprint!("{row}");
        self.0 += &row;
    }
}

impl std::fmt::Display for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

#[test]
fn only_the_named_part_is_replaced() {
    let page = "a\n<!-- x -->\nold\n<!-- end -->\n<!-- y -->\nkept\n<!-- end -->\n";
    assert_eq!(splice(page, "x", "new\n"), Some(page.replace("old", "new")));
    assert_eq!(splice(page, "z", "new\n"), None);
}
