//! Text for a person at a terminal. A closed pipe is no error.

use std::io::{Write, stderr, stdout};

use crate::study::{Conclusion, Summary};

const WIDTH: usize = 100;

pub(super) fn say(text: &str) {
    let _ = writeln!(stdout(), "{}", printable(text));
}

/// Says something that is not the command's result.
pub(super) fn aside(text: &str) {
    let _ = writeln!(stderr(), "{}", printable(text));
}

pub(super) fn warn(text: &str) {
    aside(&format!("warning: {text}"));
}

pub(super) fn show(conclusion: &Conclusion) {
    let paragraph = |text: &String| wrapped(text);
    let tables = conclusion.tables.iter().map(table);
    let blocks =
        [paragraph(&conclusion.headline)].into_iter().chain(tables).chain(conclusion.details.iter().map(paragraph));
    blocks.for_each(|block| say(&format!("{block}\n")));
}

/// Columns of numbers line up on the right, and all others on the left.
pub(super) fn table(Summary { title, header, rows }: &Summary) -> String {
    let is_number = |cell: &str| !cell.chars().any(char::is_alphabetic);
    let cells = |column: usize| rows.iter().filter_map(move |row| row.get(column));
    let layout: Vec<(usize, bool)> = (0..rows.iter().map(Vec::len).fold(header.len(), usize::max))
        .map(|column| {
            let width = cells(column).chain(header.get(column)).map(|cell| cell.chars().count()).max();
            (width.unwrap_or(0), cells(column).all(|cell| is_number(cell)))
        })
        .collect();
    let line = |row: &Vec<String>| {
        let pad = |(cell, &(width, right)): (&String, &(usize, bool))| match right {
            true => format!("  {cell:>width$}"),
            false => format!("  {cell:width$}"),
        };
        row.iter().zip(&layout).map(pad).collect::<String>().trim_end().to_owned()
    };
    let lines = [header].into_iter().filter(|header| !header.is_empty()).chain(rows).map(line);
    [title.clone()].into_iter().chain(lines).collect::<Vec<_>>().join("\n")
}

/// Breaks lines between words, but never inside `backquotes`, so that commands can be copied.
fn wrapped(text: &str) -> String {
    let (mut page, mut column, mut is_quoted) = (String::new(), 0, false);
    let is_break = |character: char| {
        is_quoted ^= character == '`';
        character == ' ' && !is_quoted
    };
    for word in text.split(is_break) {
        let length = word.chars().count();
        if column > 0 {
            let fits = column + length < WIDTH;
            page.push(if fits { ' ' } else { '\n' });
            column = if fits { column + 1 } else { 0 };
        }
        page.push_str(word);
        column += length;
    }
    page
}

/// Users' text must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && !matches!(character, '\n' | '\t'), "\u{fffd}")
}
