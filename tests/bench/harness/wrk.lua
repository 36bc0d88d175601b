-- Sends the requests of a file in turn. A line is a path, and for a POST a tab and a JSON body.
-- Arguments: the file, how many lines to skip, and "inspect" to read every response, which slows wrk.

local threads = {}

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  local requests = {}
  for line in io.lines(args[1]) do
    local path, body = line:match("^([^\t]*)\t?(.*)$")
    wrk.path = path
    if body ~= "" then
      wrk.method, wrk.body, wrk.headers["Content-Type"] = "POST", body, "application/json"
    end
    requests[#requests + 1] = wrk.format()
  end

  -- Without these functions, wrk calls no Lua while it runs.
  local count, position = #requests, tonumber(args[2] or 0)
  if count > 1 then
    request = function()
      position = position % count + 1
      return requests[position]
    end
  end
  if args[3] == "inspect" then
    response = function(status, _, body)
      if status >= 300 or body:find('"errors":', 1, true) then
        fault = status .. " " .. body:sub(1, 500):gsub("%s+", " ")
      end
    end
  end
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format(
    'Summary: {"requests": %d, "microseconds": %d, "failures": %d, "p50": %d, "p99": %d}',
    summary.requests, summary.duration, errors.connect + errors.read + errors.write + errors.status + errors.timeout,
    latency:percentile(50), latency:percentile(99)
  ))
  for _, thread in ipairs(threads) do
    if thread:get("fault") then print("Fault: " .. thread:get("fault")) end
  end
end
