//! The statements of a case file.

use super::expression::{Evaluator, Selection, Setting};
use super::fields::{Data, Field, MatrixRow};
use super::scanner::Scanner;
use crate::error::Result;
use crate::input::text::Source;

const MAX_STATEMENTS: usize = 1000;
/// MATPOWER's functions that number columns, each with its results in order.
const INDEX_FUNCTIONS: [(&str, &str); 4] = [
    (
        "idx_bus",
        "PQ=1 PV=2 REF=3 NONE=4 BUS_I=1 BUS_TYPE=2 PD=3 QD=4 GS=5 BS=6 BUS_AREA=7 VM=8 VA=9 BASE_KV=10 ZONE=11 \
         VMAX=12 VMIN=13 LAM_P=14 LAM_Q=15 MU_VMAX=16 MU_VMIN=17",
    ),
    (
        "idx_brch",
        "F_BUS=1 T_BUS=2 BR_R=3 BR_X=4 BR_B=5 RATE_A=6 RATE_B=7 RATE_C=8 TAP=9 SHIFT=10 BR_STATUS=11 PF=14 QF=15 \
         PT=16 QT=17 MU_SF=18 MU_ST=19 ANGMIN=12 ANGMAX=13 MU_ANGMIN=20 MU_ANGMAX=21",
    ),
    (
        "idx_gen",
        "GEN_BUS=1 PG=2 QG=3 QMAX=4 QMIN=5 VG=6 MBASE=7 GEN_STATUS=8 PMAX=9 PMIN=10 MU_PMAX=22 MU_PMIN=23 MU_QMAX=24 \
         MU_QMIN=25 PC1=11 PC2=12 QC1MIN=13 QC1MAX=14 QC2MIN=15 QC2MAX=16 RAMP_AGC=17 RAMP_10=18 RAMP_30=19 \
         RAMP_Q=20 APF=21",
    ),
    ("idx_cost", "PW_LINEAR=1 POLYNOMIAL=2 MODEL=1 STARTUP=2 SHUTDOWN=3 NCOST=4 COST=5"),
];

/// The fields of the case. Only those that are `needed` must be plain enough to work out.
pub(crate) fn parse(source: &Source, needed: &[&str]) -> Result<Vec<Field>> {
    let mut program =
        Program { evaluator: Evaluator::new(Scanner::new(source)), needed, open_ifs: 0, has_ended: false };
    for _ in 0..MAX_STATEMENTS {
        program.scanner().skip(&['\n', ';', ','])?;
        if program.scanner().rest.is_empty() {
            return Ok(program.evaluator.fields);
        }
        program.statement()?;
        if !program.scanner().at_end_of_statement() {
            return Err(program.scanner().code());
        }
    }
    Err(program
        .scanner()
        .place()
        .error(format!("the case has more than {MAX_STATEMENTS} statements, which is the limit")))
}

struct Program<'a> {
    evaluator: Evaluator<'a>,
    needed: &'a [&'a str],
    open_ifs: usize,
    has_ended: bool,
}

impl<'a> Program<'a> {
    fn scanner(&mut self) -> &mut Scanner<'a> {
        &mut self.evaluator.scanner
    }

    fn statement(&mut self) -> Result<()> {
        let start = self.scanner().clone();
        match self.scanner().word() {
            "end" | "endif" if self.open_ifs > 0 => self.open_ifs -= 1,
            "end" | "endfunction" | "return" => self.has_ended = true,
            _ if self.has_ended => return Err(start.code()),
            "function" if self.evaluator.fields.is_empty() => self.function_line()?,
            "if" => self.condition()?,
            "define_constants" => {
                self.evaluator.variables.extend(INDEX_FUNCTIONS.iter().flat_map(|function| results(function.1)));
            }
            "" => self.name_columns()?,
            word => match self.evaluator.field_name(word) {
                Some(name) if self.needed.contains(&name) => self.assign_field(name, &start)?,
                Some(name) => {
                    *self.scanner() = start.clone();
                    self.scanner().pass_statement()?;
                    if self.evaluator.fields.iter().all(|field| field.name != name) {
                        self.evaluator.fields.push(Field {
                            name: name.into(),
                            place: start.place(),
                            data: Data::Other,
                        });
                    }
                }
                None if word == self.evaluator.case => return Err(start.code()),
                None => {
                    self.scanner().expect('=')?;
                    let value = self.evaluator.scalar(Setting::Alone)?;
                    self.evaluator.variables.insert(word, value);
                }
            },
        }
        Ok(())
    }

    /// Notes the name of the one struct that the function returns.
    fn function_line(&mut self) -> Result<()> {
        let scanner = &mut self.evaluator.scanner;
        let is_bracketed = scanner.take('[');
        scanner.skip(&[])?;
        self.evaluator.case = scanner.word();
        if is_bracketed && !scanner.take(']') {
            let fix = "Convert it in MATPOWER with savecase('new.m', loadcase('old.m'))";
            return Err(scanner.place().error(format!("this is a version 1 case, and truebid reads version 2. {fix}")));
        }
        scanner.expect('=')?;
        scanner.advance_while(|c| !matches!(c, '\n' | ';' | '%'));
        Ok(())
    }

    /// An `if` on a constant, which switches a block on or off.
    fn condition(&mut self) -> Result<()> {
        if self.evaluator.scalar(Setting::Alone)? != 0.0 {
            self.open_ifs += 1;
            return Ok(());
        }
        let scanner = self.scanner();
        let start = scanner.clone();
        let mut depth = usize::from(scanner.at_end_of_statement());
        while depth > 0 {
            scanner.skip(&['\n', ';', ','])?;
            if scanner.rest.is_empty() {
                return Err(start.code());
            }
            match scanner.pass_statement()? {
                "if" | "for" | "while" | "switch" | "try" => depth += 1,
                "end" | "endif" | "endfor" | "endwhile" => depth -= 1,
                "else" | "elseif" if depth == 1 => return Err(scanner.code()),
                _ => {}
            }
        }
        Ok(())
    }

    /// `[PQ, PV, ...] = idx_bus`.
    fn name_columns(&mut self) -> Result<()> {
        let scanner = &mut self.evaluator.scanner;
        scanner.expect('[')?;
        let mut names = Vec::new();
        while !scanner.take(']') {
            match scanner.word() {
                "" if !scanner.take('~') => return Err(scanner.code()),
                name => names.push(name),
            }
            scanner.take(',');
        }
        scanner.expect('=')?;
        scanner.skip(&[])?;
        let called = scanner.word();
        let function = INDEX_FUNCTIONS.iter().find(|function| function.0 == called).ok_or_else(|| scanner.code())?;
        let named = names.into_iter().zip(results(function.1)).filter(|(name, _)| !name.is_empty());
        self.evaluator.variables.extend(named.map(|(name, (_, number))| (name, number)));
        Ok(())
    }

    /// `mpc.name = data` or `mpc.name(rows, columns) = values`.
    fn assign_field(&mut self, name: &str, start: &Scanner<'_>) -> Result<()> {
        let evaluator = &mut self.evaluator;
        if evaluator.scanner.rest.starts_with('(') {
            let Selection { field, rows, columns } = evaluator.selection(name)?;
            evaluator.scanner.expect('=')?;
            let block = evaluator.sum(Setting::Alone)?;
            let fits = block.columns == columns.len() && block.values.len() == rows.len() * columns.len();
            let Data::Matrix(matrix) = &mut evaluator.fields[field].data else { return Err(start.code()) };
            if block.scalar().is_none() && !fits {
                return Err(start.code());
            }
            let cells = rows.iter().flat_map(|&row| columns.iter().map(move |&column| (row, column)));
            cells
                .zip(block.values.iter().cycle())
                .for_each(|((row, column), &value)| matrix[row].values[column] = value);
            return Ok(());
        }
        let place = start.place();
        evaluator.scanner.expect('=')?;
        if let Some(first) = evaluator.fields.iter().find(|first| first.name == name) {
            return Err(place.error(format!("{}.{name} is set again, after {}. Keep one", evaluator.case, first.place)));
        }
        let data = if evaluator.scanner.take('[') {
            Data::Matrix(evaluator.matrix()?)
        } else if evaluator.scanner.rest.starts_with(['\'', '"']) {
            Data::Text(evaluator.scanner.text()?)
        } else {
            Data::Matrix(vec![MatrixRow { place: place.clone(), values: vec![evaluator.scalar(Setting::Alone)?] }])
        };
        evaluator.fields.push(Field { name: name.into(), place, data });
        Ok(())
    }
}

fn results(list: &str) -> impl Iterator<Item = (&str, f64)> {
    list.split_whitespace()
        .filter_map(|pair| pair.split_once('=').and_then(|(name, number)| Some((name, number.parse().ok()?))))
}
