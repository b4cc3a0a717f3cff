//! Arithmetic on numbers, and on the columns of a case's matrices.

use std::collections::HashMap;
use std::f64::consts::PI;

use super::fields::{Data, Field, MatrixRow};
use super::scanner::Scanner;
use crate::error::Result;
use crate::model::limits::MAX_LINES;

/// No table of a market has more rows than that of its lines.
const MAX_ROWS: usize = MAX_LINES;
/// Brackets are read by recursion, which must fit a small stack.
const DEEPEST: usize = 32;

/// Numbers, row by row. One alone stands for as many as are needed.
pub(super) struct Block {
    pub columns: usize,
    pub values: Vec<f64>,
}

impl Block {
    fn of(value: f64) -> Self {
        Self { columns: 1, values: vec![value] }
    }

    pub fn scalar(&self) -> Option<f64> {
        if let [value] = self.values[..] { Some(value) } else { None }
    }

    fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        self.values.iter_mut().for_each(|value| *value = change(*value));
        self
    }
}

/// Part of a matrix, counted from 0.
pub(super) struct Selection {
    /// Its place in [`Evaluator::fields`].
    pub field: usize,
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

/// A place in a case's text, and all that the text before it has set.
pub(super) struct Evaluator<'a> {
    pub scanner: Scanner<'a>,
    /// The name of the struct that the file returns.
    pub case: &'a str,
    pub fields: Vec<Field>,
    pub variables: HashMap<&'a str, f64>,
    depth: usize,
}

/// Where an expression stands. In a list, `1 -2` is two values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    Alone,
    InList,
}

impl<'a> Evaluator<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        let variables =
            [("pi", PI), ("Inf", f64::INFINITY), ("inf", f64::INFINITY), ("NaN", f64::NAN), ("nan", f64::NAN)];
        let variables = variables.into_iter().chain([("true", 1.0), ("false", 0.0)]).collect();
        Self { scanner, case: "mpc", fields: Vec::new(), variables, depth: 0 }
    }

    /// The name of the case's field that `word` is.
    pub fn field_name(&self, word: &'a str) -> Option<&'a str> {
        word.strip_prefix(self.case)?.strip_prefix('.')
    }

    pub fn scalar(&mut self, setting: Setting) -> Result<f64> {
        self.sum(setting)?.scalar().ok_or_else(|| self.scanner.code())
    }

    pub fn sum(&mut self, setting: Setting) -> Result<Block> {
        let mut total = self.product(setting)?;
        while let Some(operator) = self.operator(&["+", "-"], setting)? {
            let term = self.product(setting)?;
            total = self.apply(operator, total, term)?;
        }
        Ok(total)
    }

    fn product(&mut self, setting: Setting) -> Result<Block> {
        let mut product = self.signed(|this| this.power(setting))?;
        while let Some(operator) = self.operator(&["*", "/", ".*", "./"], setting)? {
            let factor = self.signed(|this| this.power(setting))?;
            product = self.apply(operator, product, factor)?;
        }
        Ok(product)
    }

    fn signed(&mut self, operand: impl FnOnce(&mut Self) -> Result<Block>) -> Result<Block> {
        let is_negative = !self.scanner.take('+') && self.scanner.take('-');
        Ok(operand(self)?.map(|value| if is_negative { -value } else { value }))
    }

    fn power(&mut self, setting: Setting) -> Result<Block> {
        let mut base = self.operand()?;
        while let Some(operator) = self.operator(&["^", ".^"], setting)? {
            let exponent = self.signed(Self::operand)?;
            base = self.apply(operator, base, exponent)?;
        }
        Ok(base)
    }

    /// Takes one of `operators`, if it comes next.
    fn operator(&mut self, operators: &[&'static str], setting: Setting) -> Result<Option<&'static str>> {
        let mut ahead = self.scanner.clone();
        ahead.skip(&[])?;
        let Some(&operator) = operators.iter().find(|&operator| ahead.rest.starts_with(operator)) else {
            return Ok(None);
        };
        let follows_space = ahead.rest.len() < self.scanner.rest.len();
        ahead.advance(operator.len());
        let is_sign = matches!(operator, "+" | "-") && follows_space && !ahead.rest.starts_with(char::is_whitespace);
        if setting == Setting::InList && is_sign {
            return Ok(None);
        }
        self.scanner = ahead;
        Ok(Some(operator))
    }

    /// Only what works element by element. A product of two matrices is refused.
    fn apply(&self, operator: &str, left: Block, right: Block) -> Result<Block> {
        let apply = |left: f64, right: f64| match operator.trim_start_matches('.') {
            "+" => left + right,
            "-" => left - right,
            "*" => left * right,
            "/" => left / right,
            _ => left.powf(right),
        };
        let by_element = operator.starts_with(['+', '-', '.']);
        match (left.scalar(), right.scalar()) {
            (Some(left), Some(right)) => Ok(Block::of(apply(left, right))),
            (None, Some(right)) if operator != "^" => Ok(left.map(|left| apply(left, right))),
            (Some(left), None) if by_element || operator == "*" => Ok(right.map(|right| apply(left, right))),
            (None, None) if by_element && (left.columns, left.values.len()) == (right.columns, right.values.len()) => {
                let values = left.values.iter().zip(right.values).map(|(&left, right)| apply(left, right)).collect();
                Ok(Block { values, ..left })
            }
            _ => Err(self.scanner.code()),
        }
    }

    fn operand(&mut self) -> Result<Block> {
        self.scanner.skip(&[])?;
        if self.scanner.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.scanner.number().map(Block::of);
        }
        let word = self.scanner.word();
        if let Some(&value) = self.variables.get(word).filter(|_| !self.scanner.rest.starts_with('(')) {
            return Ok(Block::of(value));
        }
        if let Some(name) = self.field_name(word) {
            let Selection { field, rows, columns } = self.selection(name)?;
            let Data::Matrix(matrix) = &self.fields[field].data else { return Err(self.scanner.code()) };
            let values = rows.iter().flat_map(|&row| columns.iter().map(move |&column| matrix[row].values[column]));
            return Ok(Block { columns: columns.len(), values: values.collect() });
        }
        let function = match word {
            "" => std::convert::identity,
            "sqrt" => f64::sqrt,
            "abs" => f64::abs,
            "sin" => f64::sin,
            "cos" => f64::cos,
            "tan" => f64::tan,
            "asin" => f64::asin,
            "acos" => f64::acos,
            "atan" => f64::atan,
            _ => return Err(self.scanner.code()),
        };
        self.in_brackets(|this| this.sum(Setting::Alone)).map(|block| block.map(function))
    }

    fn in_brackets<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scanner.expect('(')?;
        if self.depth == DEEPEST {
            return Err(self.scanner.code());
        }
        self.depth += 1;
        let inside = read(self);
        self.depth -= 1;
        let inside = inside?;
        self.scanner.expect(')').map(|()| inside)
    }

    /// The part of the field `name` that any `(rows, columns)` after it picks.
    pub fn selection(&mut self, name: &str) -> Result<Selection> {
        let field = self.fields.iter().position(|field| field.name == name).ok_or_else(|| self.scanner.code())?;
        let Data::Matrix(matrix) = &self.fields[field].data else { return Err(self.scanner.code()) };
        let height = matrix.len();
        let width = matrix.first().map_or(0, |row| row.values.len());
        if !self.scanner.rest.starts_with('(') {
            return Ok(Selection { field, rows: (0..height).collect(), columns: (0..width).collect() });
        }
        self.in_brackets(|this| {
            let rows = this.indices(height)?;
            this.scanner.expect(',')?;
            Ok(Selection { field, rows, columns: this.indices(width)? })
        })
    }

    fn indices(&mut self, count: usize) -> Result<Vec<usize>> {
        if self.scanner.take(':') {
            return Ok((0..count).collect());
        }
        let numbers = if self.scanner.take('[') {
            self.matrix()?.into_iter().flat_map(|row| row.values).collect()
        } else {
            vec![self.scalar(Setting::Alone)?]
        };
        let is_index = |number: &f64| number.fract() == 0.0 && (1.0..=count as f64).contains(number);
        if numbers.len() > count || !numbers.iter().all(is_index) {
            return Err(self.scanner.code());
        }
        Ok(numbers.into_iter().map(|number| number as usize - 1).collect())
    }

    /// The rest of a matrix, after its `[`.
    pub fn matrix(&mut self) -> Result<Vec<MatrixRow>> {
        let start = self.scanner.place();
        let mut rows = Vec::<MatrixRow>::new();
        loop {
            self.scanner.skip(&['\n', ';'])?;
            if self.scanner.take(']') {
                return Ok(rows);
            }
            if self.scanner.rest.is_empty() || starts_field(self.scanner.rest) {
                return Err(
                    start.error("this matrix is never closed. Check that the file is whole, and end it with ];")
                );
            }
            if rows.len() == MAX_ROWS {
                return Err(start.error(format!("this matrix has more than {MAX_ROWS} rows, which is the limit")));
            }
            let mut row = MatrixRow { place: self.scanner.place(), values: Vec::new() };
            while !(self.scanner.rest.is_empty() || self.scanner.rest.starts_with(['\n', ';', ']'])) {
                row.values.push(self.scalar(Setting::InList)?);
                self.scanner.take(',');
                self.scanner.skip(&[])?;
            }
            let width = row.values.len();
            if let Some(expected) = rows.first().map(|first| first.values.len()).filter(|&expected| expected != width) {
                let fix = "Give every row the same number, padding costs with zeros at the end";
                return Err(row
                    .place
                    .error(format!("this row has {width} values, but the first has {expected}. {fix}")));
            }
            rows.push(row);
        }
    }
}

fn starts_field(text: &str) -> bool {
    text.starts_with("mpc.") && text.lines().next().is_some_and(|line| line.contains('='))
}
