//! JSON for people: a line for each key and for each row of a list, but not for each number.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{CompactFormatter, Formatter, Serializer};

use crate::error::{Error, Result};

pub(super) fn readable(value: &impl Serialize) -> Result<Vec<u8>> {
    write(value, Readable::default())
}

pub(super) fn line(value: &impl Serialize) -> Result<Vec<u8>> {
    write(value, CompactFormatter)
}

pub(super) fn unwritable(error: serde_json::Error) -> Error {
    Error::failure(format!("cannot record the study as JSON: {error}"))
}

fn write(value: &impl Serialize, formatter: impl Formatter) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    value.serialize(&mut Serializer::with_formatter(&mut text, formatter)).map_err(unwritable)?;
    text.push(b'\n');
    Ok(text)
}

#[derive(Default)]
struct Readable {
    open: Vec<Bracket>,
    /// Whether the item about to be written follows a comma.
    after_comma: bool,
}

struct Bracket {
    is_list: bool,
    /// Anything that lies within a list keeps to one line.
    one_line: bool,
    has_lines: bool,
}

impl Readable {
    fn begin(&mut self, out: &mut (impl Write + ?Sized), is_list: bool) -> io::Result<()> {
        let one_line = self.open.last().is_some_and(|outer| outer.is_list || outer.one_line);
        if self.open.last().is_some_and(|outer| outer.is_list) {
            self.separate(out)?;
        }
        self.open.push(Bracket { is_list, one_line, has_lines: false });
        out.write_all(if is_list { b"[" } else { b"{" })
    }

    /// Starts a new line for the next item, where the enclosing bracket allows it.
    fn separate(&mut self, out: &mut (impl Write + ?Sized)) -> io::Result<()> {
        match self.open.last_mut() {
            Some(outer) if !outer.one_line => {
                outer.has_lines = true;
                self.new_line(out)
            }
            _ if self.after_comma => out.write_all(b" "),
            _ => Ok(()),
        }
    }

    fn end(&mut self, out: &mut (impl Write + ?Sized), bracket: &[u8]) -> io::Result<()> {
        if self.open.pop().is_some_and(|closed| closed.has_lines) {
            self.new_line(out)?;
        }
        out.write_all(bracket)
    }

    fn new_line(&self, out: &mut (impl Write + ?Sized)) -> io::Result<()> {
        write!(out, "\n{:1$}", "", 2 * self.open.len())
    }
}

impl Formatter for Readable {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, true)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b"]")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.after_comma = !first;
        out.write_all(if first { b"" } else { b"," })
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, false)
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b"}")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.begin_array_value(out, first)?;
        self.separate(out)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }
}
