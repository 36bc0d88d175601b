// What a process has used, as Linux reports it.

import fs from "node:fs";

const MS_PER_TICK = 10;

/**
 * @param {number} pid
 * @returns {number} Milliseconds of user and system time, in all threads.
 */
export function cpuMs(pid) {
  const stat = fs.readFileSync(`/proc/${pid}/stat`, "utf8");
  const [user, system] = stat
    .slice(stat.lastIndexOf(")") + 2)
    .split(" ")
    .slice(11);
  return (Number(user) + Number(system)) * MS_PER_TICK;
}

/**
 * @param {number} pid
 * @returns {number | undefined} The peak of resident memory in MB, unless the process is ending.
 */
export function peakMb(pid) {
  const peak = /VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, "utf8"));
  return peak ? Number(peak[1]) / 1024 : undefined;
}
