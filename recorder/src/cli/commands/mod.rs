//! One file for each command, and the arguments that several share.

mod arguments;
mod assess;
mod branch;
mod capacity;
mod check;
mod collect;
mod diff;
mod examples;
mod export;
mod import;
mod info;
mod measure;
mod new;
mod places;
mod play;
mod record;
mod recover;
mod reference;
mod render;
mod report;
mod resume;
mod sweep;
mod validate;
mod verify;
mod wave;
mod window;

use anyhow::Result;

/// How a command that worked came out: exit status 0 or 1.
pub enum Answer {
    Yes,
    No,
}

#[derive(clap::Subcommand)]
pub enum Command {
    Record(record::Record),
    Play(play::Play),
    Info(info::Info),
    Diff(diff::Diff),
    Verify(verify::Verify),
    Recover(recover::Recover),
    Measure(measure::Measure),
    Branch(branch::Branch),
    Render(render::Render),
    Report(report::Report),
    Sweep(sweep::Sweep),
    Collect(collect::Collect),
    Assess(assess::Assess),
    Capacity(capacity::Capacity),
    Wave(wave::FindWave),
    Import(import::Import),
    Export(export::Export),
    Examples(examples::Examples),
    New(new::New),
    Check(check::Check),
    Validate(validate::Validate),
    Completions(reference::Completions),
    Man(reference::Man),
    Schema(reference::Schema),
}

impl Command {
    pub fn run(self) -> Result<Answer> {
        if matches!(
            self,
            Self::Export(_)
                | Self::Import(_)
                | Self::Measure(_)
                | Self::Recover(_)
                | Self::Render(_)
        ) {
            crate::cli::terminal::clean_up_if_interrupted();
        }
        match self {
            Self::Record(command) => command.run(),
            Self::Play(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Diff(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Recover(command) => command.run(),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
            Self::Schema(command) => command.run(),
            Self::Measure(command) => command.run(),
            Self::Branch(command) => command.run(),
            Self::Render(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Sweep(command) => command.run(),
            Self::Collect(command) => command.run(),
            Self::Assess(command) => command.run(),
            Self::Capacity(command) => command.run(),
            Self::Wave(command) => command.run(),
            Self::Import(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Examples(command) => command.run(),
            Self::New(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Validate(command) => command.run(),
        }
    }
}
