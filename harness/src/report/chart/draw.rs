//! The layout of a figure, in the SVG's pixels.

use anyhow::{Result, anyhow};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::{Chart, Figure, Mark, Panel, Shape};
use crate::report::Table;
use crate::words::count;

pub const FONT: &str = "sans-serif";

const WIDTH: f64 = 960.0;
const TITLE_HEIGHT: f64 = 36.0;
const ROW_HEIGHT: f64 = 19.0;
const LEFT: f64 = 66.0;
const RIGHT: f64 = WIDTH - 14.0;
const INK: RGBColor = RGBColor(26, 26, 26);
const FAINT: RGBColor = RGBColor(224, 224, 224);

/// Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness, and a grey.
const PALETTE: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(153, 153, 153),
    RGBColor(230, 159, 0),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(40, 40, 40),
];

/// Each series has its own colour, or the next free one if an earlier series has taken that.
fn colours(chart: &Chart) -> Vec<RGBColor> {
    let mut taken = Vec::new();
    for series in &chart.series {
        let mut choices = PALETTE.iter().cycle().skip(series.colour).take(PALETTE.len());
        taken.push(*choices.find(|colour| !taken.contains(*colour)).unwrap_or(&PALETTE[series.colour % PALETTE.len()]));
    }
    taken
}

fn panel_height(figure: &Figure, panel: &Panel) -> f64 {
    match panel {
        Panel::Chart(_) if figure.panels.len() == 1 => 400.0,
        Panel::Chart(_) => 260.0,
        Panel::Table(_, table) => ROW_HEIGHT * (table.rows.len() as f64 + 3.0),
    }
}

pub fn size(figure: &Figure) -> (u32, u32) {
    (WIDTH as u32, (TITLE_HEIGHT + figure.panels.iter().map(|panel| panel_height(figure, panel)).sum::<f64>()) as u32)
}

pub fn figure<B: DrawingBackend>(figure: &Figure, area: &DrawingArea<B, Shift>, scale: u32) -> Result<()> {
    let canvas = Canvas { area, scale: scale.into() };
    let draw = || {
        area.fill(&WHITE)?;
        canvas.text(&figure.title, (12.0, 18.0), 20.0, HPos::Left)?;
        let mut top = TITLE_HEIGHT;
        for panel in &figure.panels {
            let bottom = top + panel_height(figure, panel);
            match panel {
                Panel::Chart(chart) => canvas.chart(chart, top, bottom)?,
                Panel::Table(title, table) => canvas.table(title, table, top)?,
            }
            top = bottom;
        }
        area.present()
    };
    draw().map_err(|error| anyhow!("cannot draw {}: {error}", figure.name))
}

type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;
type Point = (f64, f64);

struct Canvas<'a, B: DrawingBackend> {
    area: &'a DrawingArea<B, Shift>,
    scale: f64,
}

impl<B: DrawingBackend> Canvas<'_, B> {
    fn chart(&self, chart: &Chart, top: f64, bottom: f64) -> Drawn<B> {
        let axis = Axis::new(chart);
        let (ceiling, floor) = (top + 48.0, bottom - 46.0);
        let y = |value: f64| floor - axis.height(value) * (floor - ceiling);
        let quantity = format!("{}{}", chart.quantity, if axis.logarithmic { ", log scale" } else { "" });
        self.text(&quantity, (12.0, top + 10.0), 15.0, HPos::Left)?;
        self.legend(chart, top + 10.0)?;
        for &tick in &axis.ticks {
            self.line(&[(LEFT, y(tick)), (RIGHT, y(tick))], FAINT, 1.0)?;
            let label =
                if tick >= 1000.0 { count(tick.round() as u64) } else { ((tick * 1e6).round() / 1e6).to_string() };
            self.text(&label, (LEFT - 6.0, y(tick)), 13.0, HPos::Right)?;
        }

        let group_width = (RIGHT - LEFT) / chart.labels.len() as f64;
        let centre = |group: usize| LEFT + group_width * (group as f64 + 0.5);
        for (group, [first, second]) in chart.labels.iter().enumerate() {
            let fitted = |label: &str| shortened(label, ((group_width / 6.5) as usize).max(8));
            self.text(&fitted(first), (centre(group), floor + 14.0), 14.0, HPos::Center)?;
            self.text(&fitted(second), (centre(group), floor + 31.0), 13.0, HPos::Center)?;
        }
        let bar_width = (0.88 * group_width / chart.series.len() as f64).min(56.0);
        for (index, series) in chart.series.iter().enumerate() {
            let marks =
                series.marks.iter().enumerate().filter_map(|(group, mark)| Some((centre(group), mark.as_ref()?)));
            if chart.shape == Shape::Lines {
                let points: Vec<_> = marks.map(|(x, mark)| (x, y(mark.value))).collect();
                self.line(&points, colours(chart)[index], 2.0)?;
                points.iter().try_for_each(|&(x, y)| {
                    self.rectangle((x - 2.5, y - 2.5), (x + 2.5, y + 2.5), colours(chart)[index])
                })?;
            } else {
                let offset = bar_width * (index as f64 - (chart.series.len() as f64 - 1.0) / 2.0);
                marks.into_iter().try_for_each(|(x, mark)| {
                    self.bar(mark, x + offset, bar_width, axis.base, &y, colours(chart)[index])
                })?;
            }
        }
        self.line(&[(LEFT, y(axis.base)), (RIGHT, y(axis.base))], INK, 1.0)
    }

    fn bar(&self, mark: &Mark, x: f64, width: f64, base: f64, y: &dyn Fn(f64) -> f64, colour: RGBColor) -> Drawn<B> {
        self.rectangle((x - width / 2.0 + 1.0, y(mark.value)), (x + width / 2.0 - 1.0, y(base)), colour)?;
        let (low, high) = mark.interval.unwrap_or((mark.value, mark.value));
        if y(low) - y(high) >= 1.0 {
            self.line(&[(x, y(low)), (x, y(high))], INK, 1.0)?;
        }
        // A narrow bar gets a smaller label with fewer digits.
        let is_narrow = width < 30.0;
        let label = match mark.value {
            10.0..10_000.0 if is_narrow => format!("{:.0}", mark.value),
            1.0..10.0 if is_narrow && mark.label.contains('.') => format!("{:.1}", mark.value),
            _ => mark.label.clone(),
        };
        // A digit is about half as wide as its size. A long label shrinks to keep clear of its neighbours, while it
        // can still be read.
        let length = 0.54 * label.chars().count() as f64;
        let size = ((width - 2.0) / length).clamp(7.5, if is_narrow { 11.5 } else { 13.0 });
        let centre = if mark.value < base { y(low) + 9.0 } else { y(high) - 8.0 };
        // A patch of paper keeps a grid line from running through the label.
        let half = (size * length).min(width) / 2.0;
        self.rectangle((x - half, centre - 6.0), (x + half, centre + 6.0), WHITE)?;
        self.text(&label, (x, centre), size, HPos::Center)
    }

    fn legend(&self, chart: &Chart, y: f64) -> Drawn<B> {
        let mut x = RIGHT;
        for (index, series) in chart.series.iter().enumerate().rev() {
            let name = shortened(&series.name, 24);
            x -= 7.0 * name.chars().count() as f64 + 30.0;
            self.rectangle((x, y - 6.0), (x + 12.0, y + 6.0), colours(chart)[index])?;
            self.text(&name, (x + 17.0, y), 14.0, HPos::Left)?;
        }
        Ok(())
    }

    fn table(&self, title: &str, table: &Table, top: f64) -> Drawn<B> {
        let y = |row: f64| top + ROW_HEIGHT * (row + 0.5);
        self.text(title, (12.0, y(0.0)), 15.0, HPos::Left)?;
        self.line(&[(30.0, y(1.5)), (280.0 + 90.0 * (table.headers.len() - 1) as f64, y(1.5))], FAINT, 1.0)?;
        for (row, cells) in [&table.headers].into_iter().chain(&table.rows).enumerate() {
            for (column, cell) in cells.iter().enumerate() {
                let (x, side) =
                    if column == 0 { (30.0, HPos::Left) } else { (280.0 + 90.0 * column as f64, HPos::Right) };
                self.text(cell, (x, y(row as f64 + 1.0)), 14.0, side)?;
            }
        }
        Ok(())
    }

    fn pixel(&self, (x, y): Point) -> (i32, i32) {
        ((x * self.scale).round() as i32, (y * self.scale).round() as i32)
    }

    fn text(&self, text: &str, at: Point, size: f64, side: HPos) -> Drawn<B> {
        let style = TextStyle::from((FONT, size * self.scale)).color(&INK).pos(Pos::new(side, VPos::Center));
        if text.is_empty() { Ok(()) } else { self.area.draw_text(text, &style, self.pixel(at)) }
    }

    fn line(&self, points: &[Point], colour: RGBColor, width: f64) -> Drawn<B> {
        let points: Vec<_> = points.iter().map(|&point| self.pixel(point)).collect();
        self.area.draw(&PathElement::new(points, colour.stroke_width((width * self.scale) as u32)))
    }

    fn rectangle(&self, corner: Point, opposite: Point, colour: RGBColor) -> Drawn<B> {
        self.area.draw(&Rectangle::new([self.pixel(corner), self.pixel(opposite)], colour.filled()))
    }
}

fn shortened(text: &str, most: usize) -> String {
    let kept = text.chars().filter(|&c| !c.is_control() && !matches!(c, '\u{FFFE}' | '\u{FFFF}'));
    if text.chars().count() <= most {
        kept.collect()
    } else {
        kept.take(most.saturating_sub(1)).chain(['…']).collect()
    }
}
