//! An HTML page that needs no other file. Its only script is shut in with the player. All text passes through here, and is escaped.

use base64::Engine;
use cohue_picture::chart::{Chart, Ink};
use cohue_picture::drawing::Drawing;
use cohue_picture::output::to_svg;
use cohue_picture::page::{self, Progress, Setup};
use cohue_shared::recording::{Recording, RecordingError};
use cohue_shared::text::markup_text as escaped;
use emath::{Pos2, Rect, Vec2, vec2};
use std::sync::Arc;

const CHART_SIZE: Vec2 = vec2(480.0, 270.0);

pub struct Page {
    html: String,
    figures: usize,
}

/// A chart on white, as a whole SVG picture.
pub fn chart_svg(chart: &Chart, name: &str) -> String {
    let mut drawing = Drawing::default();
    chart.draw(&mut drawing, Rect::from_min_size(Pos2::ZERO, CHART_SIZE).shrink(4.0), Ink::PAPER);
    to_svg(&drawing, CHART_SIZE, [255; 3], name)
}

impl Page {
    pub fn new(title: &str, lead: &str) -> Self {
        let (title, lead, style) = (escaped(title), escaped(lead), include_str!("style.css"));
        let html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n<h1>{title}</h1>\n<p class=\"lead\">{lead}</p>\n"
        );
        Self { html, figures: 0 }
    }

    pub fn heading(&mut self, text: &str) {
        self.html += &format!("<h2>{}</h2>\n", escaped(text));
    }

    /// A heading that starts a new page in print.
    pub fn chapter(&mut self, text: &str) {
        self.html += &format!("<h2 class=\"chapter\">{}</h2>\n", escaped(text));
    }

    /// The answer to the page's question.
    pub fn verdict(&mut self, is_good: bool, text: &str) {
        self.html += &format!(
            "<p class=\"verdict {}\">{}</p>\n",
            if is_good { "good" } else { "bad" },
            escaped(text)
        );
    }

    /// Whatever `fill` adds stands side by side, and on one page.
    pub fn side_by_side(&mut self, fill: impl FnOnce(&mut Self)) {
        self.html += "<div class=\"pair\">\n";
        fill(self);
        self.html += "</div>\n";
    }

    /// A table of words, not of numbers.
    pub fn text_table(&mut self, rows: &[Vec<String>]) {
        self.html += "<div class=\"words\">";
        self.table(rows);
        self.html += "</div>\n";
    }

    pub fn paragraph(&mut self, text: &str) {
        self.html += &format!("<p>{}</p>\n", escaped(text));
    }

    pub fn warning(&mut self, text: &str) {
        self.html += &format!("<p class=\"warning\">{}</p>\n", escaped(text));
    }

    pub fn code(&mut self, text: &str) {
        self.html += &format!("<pre>{}</pre>\n", escaped(text));
    }

    pub fn list(&mut self, items: &[String]) {
        let items: String =
            items.iter().map(|item| format!("<li>{}</li>", escaped(item))).collect();
        self.html += &format!("<ul>{items}</ul>\n");
    }

    /// The main figures: each a label over one value or several.
    pub fn tiles(&mut self, tiles: &[(String, Vec<String>)]) {
        let tile = |(label, values): &(String, Vec<String>)| {
            let values: String =
                values.iter().map(|value| format!("<b>{}</b>", escaped(value))).collect();
            format!("<div class=\"tile\"><span>{}</span>{values}</div>", escaped(label))
        };
        self.html +=
            &format!("<div class=\"tiles\">{}</div>\n", tiles.iter().map(tile).collect::<String>());
    }

    /// The first row is the heading. A row of one cell starts a section.
    pub fn table(&mut self, rows: &[Vec<String>]) {
        let row = |(index, cells): (usize, &Vec<String>)| {
            let cell = |text: &String| match (index, cells.len()) {
                (0, _) => format!("<th>{}</th>", escaped(text)),
                (_, 1) => format!("<th colspan=\"{}\">{}</th>", rows[0].len(), escaped(text)),
                _ => format!("<td>{}</td>", escaped(text)),
            };
            format!("<tr>{}</tr>\n", cells.iter().map(cell).collect::<String>())
        };
        let rows: String = rows.iter().enumerate().map(row).collect();
        self.html += &format!("<div class=\"table\"><table>\n{rows}</table></div>\n");
    }

    pub fn picture(&mut self, drawing: &Drawing, size: Vec2, caption: &str) {
        self.figure(|name| to_svg(drawing, size, [255; 3], name), caption);
    }

    /// A player of runs, which is not printed.
    pub fn player(
        &mut self,
        recordings: &[Arc<Recording>],
        progress: Progress,
    ) -> Result<(), RecordingError> {
        let player = page::page(recordings, &Setup::with_room(Setup::ROOM_WITHIN), progress)?;
        self.html +=
            &format!("<figure class=\"player\">{}</figure>\n", page::as_an_element(&player.html));
        Ok(())
    }

    pub fn charts(&mut self, charts: &[(Chart, String)]) {
        self.html += "<div class=\"charts\">\n";
        charts
            .iter()
            .for_each(|(chart, caption)| self.figure(|name| chart_svg(chart, name), caption));
        self.html += "</div>\n";
    }

    fn figure(&mut self, svg: impl FnOnce(&str) -> String, caption: &str) {
        self.figures += 1;
        let svg = svg(&format!("figure{}", self.figures));
        self.html +=
            &format!("<figure>{svg}<figcaption>{}</figcaption></figure>\n", escaped(caption));
    }

    /// A text file that can be read in the page, or saved from it.
    pub fn attachment(&mut self, name: &str, text: &str, is_shown: bool) {
        let open = if is_shown { " open" } else { "" };
        let (name, data) = (escaped(name), base64::prelude::BASE64_STANDARD.encode(text));
        self.html += &format!(
            "<details{open}><summary>{name} (<a download=\"{name}\" href=\"data:application/toml;base64,{data}\">save</a>)</summary>\n"
        );
        self.code(text);
        self.html += "</details>\n";
    }

    pub fn finish(self) -> String {
        self.html
            + concat!("<footer>Made by Cohue ", env!("CARGO_PKG_VERSION"), ".</footer>\n</html>\n")
    }
}
