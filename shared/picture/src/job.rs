//! Work on another thread, so that nothing slow holds up the controls.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// A result is not worked out again for a grown recording sooner than this.
const SHORTEST_REST: Duration = Duration::from_millis(300);

/// What work and its owner tell each other.
#[derive(Default)]
pub struct Watch {
    unwanted: AtomicBool,
    share: AtomicU32,
}

impl Watch {
    /// Says what share of the work is done, and gives whether to go on.
    pub fn goes_on(&self, share: f64) -> bool {
        self.share.store((share as f32).to_bits(), Ordering::Relaxed);
        !self.unwanted.load(Ordering::Relaxed)
    }
}

/// Work under way. Dropping it asks the work to stop.
pub struct Job<T> {
    thread: Option<JoinHandle<T>>,
    watch: Arc<Watch>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce(&Watch) -> T + Send + 'static) -> Self {
        let watch = Arc::new(Watch::default());
        let theirs = Arc::clone(&watch);
        Self { thread: Some(std::thread::spawn(move || work(&theirs))), watch }
    }

    /// The same for work that should give way to drawing, and to reading the frames on show.
    pub fn start_in_background(work: impl FnOnce(&Watch) -> T + Send + 'static) -> Self {
        Self::start(|watch| {
            // Elsewhere this would slow the whole process. If it fails, the work is only less polite.
            // Much more, and it would starve beside a recorder that uses every core.
            #[cfg(target_os = "linux")]
            let _ = rustix::process::nice(7);
            work(watch)
        })
    }

    /// From 0 to 1.
    pub fn share(&self) -> f32 {
        f32::from_bits(self.watch.share.load(Ordering::Relaxed))
    }

    /// The result, once and only when it is ready.
    pub fn take(&mut self) -> Option<T> {
        let thread = self.thread.take_if(|thread| thread.is_finished())?;
        Some(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.watch.unwanted.store(true, Ordering::Relaxed);
    }
}

/// The answer to a question about a recording, worked out on another thread and then remembered.
pub struct Memo<Question, Answer> {
    question: Option<Question>,
    /// The version of the recording that the last job was started for, and the one that is wanted.
    versions: [u64; 2],
    job: Option<Job<Answer>>,
    answer: Option<Answer>,
    /// When the job started; or once it is over, when another may.
    moment: Instant,
}

impl<Question, Answer> Default for Memo<Question, Answer> {
    fn default() -> Self {
        Self { question: None, versions: [0; 2], job: None, answer: None, moment: Instant::now() }
    }
}

impl<Question: PartialEq, Answer: Send + 'static> Memo<Question, Answer> {
    /// Asks, or asks again, and gives whether an answer has just come in. A new question drops the old
    /// answer at once. For a new version of the recording the old answer stands until the new is
    /// ready, and the work takes at most a quarter of the time.
    pub fn ask(
        &mut self,
        question: Question,
        version: u64,
        work: impl FnOnce(&Watch) -> Answer + Send + 'static,
    ) -> bool {
        if self.question.as_ref() != Some(&question) {
            *self = Self { question: Some(question), ..Self::default() };
        }
        let fresh = self.job.as_mut().and_then(Job::take);
        let is_fresh = fresh.is_some();
        if is_fresh {
            (self.answer, self.job) = (fresh, None);
            self.moment = Instant::now() + SHORTEST_REST.max(3 * self.moment.elapsed());
        }
        self.versions[1] = version;
        let is_due = self.versions[0] != version && Instant::now() >= self.moment;
        if self.job.is_none() && (self.answer.is_none() || is_due) {
            (self.job, self.moment) = (Some(Job::start_in_background(work)), Instant::now());
            self.versions[0] = version;
        }
        is_fresh
    }

    /// The same with no rest between two jobs, for a version that seldom changes.
    pub fn ask_eagerly(
        &mut self,
        question: Question,
        version: u64,
        work: impl FnOnce(&Watch) -> Answer + Send + 'static,
    ) -> bool {
        if self.job.is_none() {
            self.moment = Instant::now();
        }
        self.ask(question, version, work)
    }

    /// Stops any work, since the answer is no longer wanted.
    pub fn rest(&mut self) {
        if self.is_busy() {
            *self = Self::default();
        }
    }

    pub fn answer(&self) -> Option<&Answer> {
        self.answer.as_ref()
    }

    /// Whether a first or a newer answer is still to come.
    pub fn is_busy(&self) -> bool {
        self.job.is_some() || self.versions[0] != self.versions[1]
    }

    /// How far the first answer has come, while there is none.
    pub fn progress(&self) -> Option<f32> {
        self.job.as_ref().filter(|_| self.answer.is_none()).map(Job::share)
    }
}
