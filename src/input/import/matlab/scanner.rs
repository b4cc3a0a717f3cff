//! Walks MATLAB text, past its spaces and comments.

use crate::error::{Error, Result};
use crate::input::place::{Place, quoted};
use crate::input::text::Source;

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    source: &'a Source,
    pub rest: &'a str,
    line: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, rest: &source.text, line: 1 }
    }

    pub fn place(&self) -> Place {
        self.source.place.line(self.line)
    }

    pub fn code(&self) -> Error {
        let line = self.source.text.lines().nth(self.line - 1).unwrap_or_default().trim();
        self.place().error(format!(
            "{} is code that computes the case, which truebid does not run. In MATPOWER, write the computed case with \
             savecase('plain.m', loadcase(...)) and import that",
            quoted(line)
        ))
    }

    pub fn advance(&mut self, bytes: usize) -> &'a str {
        let (passed, rest) = self.rest.split_at(bytes);
        self.line += passed.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        passed
    }

    pub fn advance_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    /// Passes spaces, comments, line continuations and any of `also`.
    pub fn skip(&mut self, also: &[char]) -> Result<()> {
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
        let start = self.place();
        let mut depth = 0_usize;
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

    /// A name, with any fields after it.
    pub fn word(&mut self) -> &'a str {
        let goes_on = |(at, c): &(usize, char)| {
            c.is_ascii_alphanumeric()
                || *c == '_'
                || (*c == '.' && self.rest[at + 1..].starts_with(char::is_alphabetic))
        };
        self.advance(self.rest.char_indices().find(|next| !goes_on(next)).map_or(self.rest.len(), |(at, _)| at))
    }

    pub fn take(&mut self, wanted: char) -> bool {
        let found = self.skip(&[]).is_ok() && self.rest.starts_with(wanted);
        self.advance(usize::from(found));
        found
    }

    pub fn expect(&mut self, wanted: char) -> Result<()> {
        if self.take(wanted) { Ok(()) } else { Err(self.code()) }
    }

    pub fn at_end_of_statement(&mut self) -> bool {
        self.skip(&[]).is_ok() && (self.rest.is_empty() || self.rest.starts_with(['\n', ';', ',']))
    }

    /// A number without a sign. Its exponent may begin with d, as in Fortran.
    pub fn number(&mut self) -> Result<f64> {
        let bytes = self.rest.as_bytes();
        let is_part = |at: usize| match bytes[at] {
            b'0'..=b'9' | b'e' | b'E' | b'd' | b'D' => true,
            b'.' => !matches!(bytes.get(at + 1), Some(b'.' | b'*' | b'/' | b'^')),
            b'+' | b'-' => at > 0 && bytes[at - 1].is_ascii_alphabetic(),
            _ => false,
        };
        let token = self.advance((0..bytes.len()).find(|&at| !is_part(at)).unwrap_or(bytes.len()));
        token.parse().or_else(|_| token.replace(['d', 'D'], "e").parse()).map_err(|_| self.code())
    }

    pub fn text(&mut self) -> Result<String> {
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

    /// Passes one statement without working it out, and returns its first word.
    pub fn pass_statement(&mut self) -> Result<&'a str> {
        let start = self.place();
        let first = self.word();
        let mut depth = 0_usize;
        let mut follows_value = false;
        loop {
            let before = self.rest.len();
            self.skip(&[])?;
            follows_value &= self.rest.len() == before;
            match self.rest.chars().next() {
                None | Some('\n' | ';' | ',') if depth == 0 => return Ok(first),
                None => {
                    return Err(start.error("this bracket is never closed. Check that the file is whole, and close it"));
                }
                // Straight after a value, an apostrophe transposes it.
                Some('\'' | '"') if !follows_value => drop(self.text()?),
                Some(next) => {
                    depth =
                        (depth + usize::from("([{".contains(next))).saturating_sub(usize::from(")]}".contains(next)));
                    follows_value = next.is_alphanumeric() || ")]}.'".contains(next);
                    self.advance(next.len_utf8());
                }
            }
        }
    }
}
