//! Reads the part of MATLAB that only states data. Anything that computes is refused.

use crate::error::{Error, Result};
use crate::input::place::{Place, quoted};
use crate::input::text::Source;
use crate::model::limits::MAX_LINES;

/// No table of a market has more rows than that of its lines.
const MAX_ROWS: usize = MAX_LINES;

pub(super) struct MatrixRow {
    pub place: Place,
    pub values: Vec<f64>,
}

pub(super) enum Data {
    /// Its rows are equally long. A lone number is a matrix of one.
    Matrix(Vec<MatrixRow>),
    Text(String),
    /// A cell array, whose contents no importer needs.
    Cells,
}

/// One `mpc.name = data;`.
pub(super) struct Assignment {
    pub name: String,
    pub place: Place,
    pub data: Data,
}

pub(super) fn parse(source: &Source) -> Result<Vec<Assignment>> {
    let mut parser = Parser { source, rest: &source.text, line: 1 };
    let (mut variable, mut assignments) = ("mpc", Vec::<Assignment>::new());
    let mut ended = false;
    loop {
        parser.skip(&['\n', ';', ','])?;
        if parser.rest.is_empty() {
            return Ok(assignments);
        }
        let place = parser.place();
        match parser.word() {
            "end" | "endfunction" | "return" => ended = true,
            _ if ended => return Err(parser.code()),
            "function" if assignments.is_empty() => variable = parser.function_line()?,
            word => {
                let name = word.strip_prefix(variable).and_then(|rest| rest.strip_prefix('.'));
                let Some(name) = name.filter(|_| parser.take('=')) else { return Err(parser.code()) };
                if let Some(first) = assignments.iter().find(|first| first.name == name) {
                    return Err(place.error(format!("{word} is set again, after {}. Keep one", first.place)));
                }
                if assignments.len() >= 1000 {
                    return Err(place.error("the case has more than 1000 fields, which is the limit"));
                }
                assignments.push(Assignment { name: name.into(), place, data: parser.data()? });
            }
        }
        parser.skip(&[])?;
        if !(parser.rest.is_empty() || parser.rest.starts_with(['\n', ';', ','])) {
            return Err(parser.code());
        }
    }
}

struct Parser<'a> {
    source: &'a Source,
    rest: &'a str,
    line: usize,
}

impl<'a> Parser<'a> {
    fn place(&self) -> Place {
        self.source.place.line(self.line)
    }

    fn code(&self) -> Error {
        let line = self.source.text.lines().nth(self.line - 1).unwrap_or_default().trim();
        self.place().error(format!(
            "{} is code, not plain data, and truebid does not run code. In MATPOWER, write the computed case with \
             savecase('plain.m', loadcase(...)) and import that",
            quoted(line)
        ))
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let (passed, rest) = self.rest.split_at(bytes);
        self.line += passed.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        passed
    }

    fn advance_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    /// Passes spaces, comments, line continuations and any of `also`.
    fn skip(&mut self, also: &[char]) -> Result<()> {
        loop {
            self.advance_while(|c| (c.is_whitespace() && c != '\n') || also.contains(&c));
            if self.rest.starts_with(['%', '#']) {
                self.comment()?;
            } else if self.rest.starts_with("...") {
                self.advance_while(|c| c != '\n');
                self.advance(self.rest.len().min(1));
            } else {
                return Ok(());
            }
        }
    }

    /// A block comment has `%{` and `%}` alone on their lines, and may hold others.
    fn comment(&mut self) -> Result<()> {
        let before = &self.source.text[..self.source.text.len() - self.rest.len()];
        let starts_line = before.chars().rev().take_while(|&c| c != '\n').all(char::is_whitespace);
        let (start, mut depth) = (self.place(), 0_usize);
        loop {
            match self.advance_while(|c| c != '\n').trim() {
                "%{" | "#{" if starts_line => depth += 1,
                "%}" | "#}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
            if self.rest.is_empty() {
                return Err(start.error("this block comment is never closed. End it with %} on a line of its own"));
            }
            self.advance(1);
        }
    }

    fn word(&mut self) -> &'a str {
        self.advance_while(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '.'))
    }

    fn take(&mut self, wanted: char) -> bool {
        let found = self.skip(&[]).is_ok() && self.rest.starts_with(wanted);
        self.advance(usize::from(found));
        found
    }

    /// The name of the one struct that the function returns.
    fn function_line(&mut self) -> Result<&'a str> {
        let bracketed = self.take('[');
        self.skip(&[])?;
        let variable = self.word();
        if bracketed && !self.take(']') {
            let fix = "Convert it in MATPOWER with savecase('new.m', loadcase('old.m'))";
            return Err(self.place().error(format!("this is a version 1 case, and truebid reads version 2. {fix}")));
        }
        if !self.take('=') {
            return Err(self.code());
        }
        self.advance_while(|c| !matches!(c, '\n' | ';' | '%'));
        Ok(variable)
    }

    fn data(&mut self) -> Result<Data> {
        if self.take('[') {
            self.matrix().map(Data::Matrix)
        } else if self.take('{') {
            self.cells().map(|()| Data::Cells)
        } else if self.rest.starts_with(['\'', '"']) {
            self.text().map(Data::Text)
        } else {
            Ok(Data::Matrix(vec![MatrixRow { place: self.place(), values: vec![self.number()?] }]))
        }
    }

    /// A sum such as `1 - 2` fails here, since a lone sign is no number.
    fn number(&mut self) -> Result<f64> {
        let ends =
            |(at, c): &(usize, char)| c.is_whitespace() || ",;]}%#".contains(*c) || self.rest[*at..].starts_with("...");
        let token = self.advance(self.rest.char_indices().find(ends).map_or(self.rest.len(), |(at, _)| at));
        token.parse().or_else(|_| token.replace(['d', 'D'], "e").parse()).map_err(|_| self.code())
    }

    fn text(&mut self) -> Result<String> {
        let quote = if self.rest.starts_with('"') { '"' } else { '\'' };
        let mut pieces = Vec::new();
        // A doubled quote stands for itself.
        while self.rest.starts_with(quote) {
            self.advance(1);
            pieces.push(self.advance_while(|c| c != quote && c != '\n'));
            if !self.rest.starts_with(quote) {
                return Err(self.place().error("this text has no closing quote. Add one"));
            }
            self.advance(1);
        }
        Ok(pieces.join(&quote.to_string()))
    }

    fn matrix(&mut self) -> Result<Vec<MatrixRow>> {
        let (start, mut rows) = (self.place(), Vec::<MatrixRow>::new());
        loop {
            self.skip(&['\n', ';'])?;
            if self.take(']') {
                return Ok(rows);
            }
            if self.rest.is_empty() || self.rest.starts_with("mpc.") {
                return Err(
                    start.error("this matrix is never closed. Check that the file is whole, and end it with ];")
                );
            }
            if rows.len() == MAX_ROWS {
                return Err(start.error(format!("this matrix has more than {MAX_ROWS} rows, which is the limit")));
            }
            let mut row = MatrixRow { place: self.place(), values: Vec::new() };
            while !(self.rest.is_empty() || self.rest.starts_with(['\n', ';', ']'])) {
                row.values.push(self.number()?);
                self.take(',');
                self.skip(&[])?;
            }
            let (width, expected) = (row.values.len(), rows.first().map(|first| first.values.len()));
            if let Some(expected) = expected.filter(|&expected| expected != width) {
                let fix = "Give every row the same number, padding costs with zeros at the end";
                return Err(row
                    .place
                    .error(format!("this row has {width} values, but the first has {expected}. {fix}")));
            }
            rows.push(row);
        }
    }

    fn cells(&mut self) -> Result<()> {
        let start = self.place();
        loop {
            self.skip(&['\n', ';', ','])?;
            if self.take('}') {
                return Ok(());
            } else if self.rest.is_empty() {
                return Err(
                    start.error("this cell array is never closed. Check that the file is whole, and end it with };")
                );
            } else if self.rest.starts_with(['\'', '"']) {
                self.text()?;
            } else if self.take('[') {
                self.matrix()?;
            } else {
                self.number()?;
            }
        }
    }
}
