# shellcheck shell=bash
# One background job at a time, which never outlives the script.

job=

# Runs a command in a process group of its own, so that Ctrl-C reaches only the script. That matters
# because libFuzzer, when asked to stop, deletes the inputs that its workers have not handed in.
start_job() {
    set -m
    (
        set +m
        # No trap runs on SIGKILL, so the group watches the script.
        (
            while kill -0 $$ 2>/dev/null; do sleep 0.2; done
            kill -KILL 0
        ) &
        "$@"
    ) </dev/null &
    job=$!
    set +m
}

job_is_running() {
    kill -0 "$job" 2>/dev/null
}

stop_job() {
    [[ -n $job ]] || return 0
    {
        kill -KILL -- "-$job" || true
        wait "$job" || true
    } 2>/dev/null
    job=
}

# Runs a command to its end. Traps fire at once, which they don't during a foreground command.
run_job() {
    local status=0
    start_job "$@"
    wait "$job" || status=$?
    stop_job
    return "$status"
}
