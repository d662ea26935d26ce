//! The XML trajectories of JuPedSim before version 1, read one element at a time.

use super::input::TextStream;
use super::rows::Row;
use super::table::{number, whole_number};
use super::{ImportError, Stamps, Trajectories};
use cohue_shared::InputError;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::io::BufReader;

fn attribute(element: &BytesStart, names: [&str; 2]) -> Option<String> {
    let mut attributes = element.attributes().flatten();
    let found = attributes
        .find(|found| names.iter().any(|name| found.key.as_ref().eq_ignore_ascii_case(name)))?;
    Some(found.value.trim().to_owned())
}

pub(super) fn read(name: &str, text: TextStream) -> Result<Trajectories, ImportError> {
    let mut found = Trajectories::new("JuPedSim XML", Stamps::FrameNumbers);
    let (mut reader, mut buffer) = (Reader::from_reader(BufReader::new(text)), Vec::new());
    let (mut last_tag, mut stamp, mut has_ended) = (String::new(), None, false);
    loop {
        buffer.clear();
        let place = reader.buffer_position();
        let fault = |problem: &dyn std::fmt::Display| {
            InputError::new(name, format!("at byte {place}, {problem}"), "mend it there")
        };
        let element = match reader
            .read_event_into(&mut buffer)
            .map_err(|error| fault(&format_args!("this is not valid XML: {error}")))?
        {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Text(text) if last_tag == "framerate" => {
                found.fps = found
                    .fps
                    .or(number(text.trim().as_bytes()).filter(|fps| (1e-6..1e9).contains(fps)));
                continue;
            }
            Event::End(element) => {
                has_ended =
                    element.name().as_ref().to_ascii_lowercase().starts_with("trajectories");
                continue;
            }
            Event::Eof => break,
            _ => continue,
        };
        let tag = element.name().as_ref().to_ascii_lowercase();
        if last_tag.is_empty() && !tag.starts_with("trajectories") {
            let (problem, fix) = match &*tag {
                "geometry" => (
                    "it is a JuPedSim plan".to_owned(),
                    "give it with --geometry, beside the trajectories",
                ),
                "fcd-export" => (
                    "it is SUMO's floating car data".to_owned(),
                    "convert it to CSV with SUMO's xml2csv",
                ),
                _ => (
                    format!("it is XML of the kind <{tag}>, not JuPedSim's <trajectories>"),
                    "export the trajectories as CSV",
                ),
            };
            return Err(InputError::new(name, problem, fix).into());
        }
        let id = || whole_number(attribute(&element, ["id"; 2])?.as_bytes());
        match &*tag {
            "frame" => stamp = Some(id().ok_or_else(|| fault(&"a frame has no whole ID"))?),
            "agent" => {
                let value = |names| number(attribute(&element, names)?.as_bytes());
                let row = || {
                    let values = [
                        value(["x", "xPos"])?,
                        value(["y", "yPos"])?,
                        value(["z", "zPos"]).unwrap_or(0.0),
                    ];
                    Some(Row::new(stamp?, id()?.try_into().ok()?, values))
                };
                found.rows.push(
                    row().ok_or_else(|| fault(&"an agent lacks its frame, its ID, x or y"))?,
                )?;
            }
            "file" if last_tag == "geometry" => {
                found.plan_name = attribute(&element, ["location"; 2])
            }
            _ if last_tag == "geometry" => {
                found.warnings.push(
                    "the plan within it is left out; give the geometry file with --geometry"
                        .to_owned(),
                );
            }
            _ => {}
        }
        last_tag = tag;
    }
    if !has_ended {
        found.warnings.push("it is cut short, and is read as far as it goes".to_owned());
    }
    Ok(found)
}
