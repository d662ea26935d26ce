//! A real Slurm of one node, on loopback. Its settings switch off authentication, so they are for tests only.

use crate::Outcome;
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// Only a failure waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// The two daemons, which end when this is dropped.
pub struct Cluster {
    folder: TempDir,
    daemons: Vec<Child>,
}

fn printed_by(program: &str, argument: &str) -> String {
    Outcome::of(Command::new(program).arg(argument)).exits(0).out.trim().to_owned()
}

impl Cluster {
    /// Starts a cluster whose job arrays may have at most so many tasks.
    pub fn start(max_array_size: usize) -> Self {
        let mut cluster = Self { folder: TempDir::new().unwrap(), daemons: Vec::new() };
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [control_port, node_port] =
            listeners.map(|listener| listener.local_addr().unwrap().port());
        let (folder, user, host) = (
            cluster.folder.path().display(),
            printed_by("id", "-un"),
            printed_by("hostname", "-s"),
        );
        let settings = format!(
            "ClusterName=test\nSlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={control_port}\nSlurmdPort={node_port}
            SlurmUser={user}\nSlurmdUser={user}\nAuthType=auth/none\nCredType=cred/none
            ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nMpiDefault=none\nMailProg=/bin/true
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny\nSlurmdParameters=config_overrides
            StateSaveLocation={folder}\nSlurmdSpoolDir={folder}\nSlurmctldPidFile={folder}/control.pid\nSlurmdPidFile={folder}/node.pid
            SelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\nSchedulerParameters=batch_sched_delay=0,sched_min_interval=0
            MaxArraySize={max_array_size}\nReturnToService=2
            NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
            PartitionName=test Nodes=localhost Default=YES State=UP\n"
        );
        std::fs::write(
            cluster.settings(),
            settings.lines().map(|line| format!("{}\n", line.trim())).collect::<String>(),
        )
        .unwrap();
        for (daemon, arguments) in
            [("slurmctld", &["-D"][..]), ("slurmd", &["-D", "-N", "localhost"])]
        {
            let mut command = Command::new(format!("/usr/sbin/{daemon}"));
            command
                .args(arguments)
                .env("SLURM_CONF", cluster.settings())
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            cluster.daemons.push(command.spawn().expect("slurm-wlm is installed"));
        }
        cluster
            .wait_until("its node is idle", || cluster.run("sinfo -h -o %t").out.trim() == "idle");
        cluster
    }

    /// What `SLURM_CONF` must name.
    pub fn settings(&self) -> PathBuf {
        self.folder.path().join("slurm.conf")
    }

    /// Runs one of Slurm's commands.
    pub fn run(&self, line: &str) -> Outcome {
        let mut words = line.split(' ');
        Outcome::of(
            Command::new(words.next().unwrap()).args(words).env("SLURM_CONF", self.settings()),
        )
    }

    /// Waits until no job is left.
    pub fn drain(&self) {
        self.wait_until("its queue is empty", || self.run("squeue -h").exits(0).out.is_empty());
    }

    #[track_caller]
    fn wait_until(&self, what: &str, test: impl Fn() -> bool) {
        let started = Instant::now();
        while !test() {
            assert!(started.elapsed() < PATIENCE, "Slurm never said that {what}");
            std::thread::sleep(Duration::from_millis(200));
        }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        for daemon in &mut self.daemons {
            // Unlike a kill, this lets the controller end its helper too.
            let _ = Command::new("sh").args(["-c", &format!("kill {}", daemon.id())]).status();
            let _ = daemon.wait();
        }
    }
}
