-- Opening, exporting and saving the session, which is in the current folder.

-- The id in float.preset.
local FLOAT_WAV = "f7e75a1f-7000-4000-8000-000000000001"

io.stdout:setvbuf("no")
-- Ardour counts the latency of its varispeed resampler in some runs and not in others, which would move the
-- plugin's hops against the song. So it is turned off.
ARDOUR.config():set_port_resampler_quality(0)

function open()
  assert(load_session("session", "session"), "cannot open the session")
end

-- Exports the master bus to NAME.wav.
function bounce(name)
  -- Ardour takes up new connections and latencies in other threads, and does not say when it is done.
  sleep(1)
  local export = Session:simple_export()
  assert(export:set_preset(FLOAT_WAV), "Ardour has not read the export preset")
  export:set_name(name)
  export:set_folder(".")
  export:set_range(0, plan.samples)
  assert(export:run_export(), "the export failed")
end

function save_and_close()
  assert(Session:save_state("", false, false, false, false, false) == 0, "cannot save the session")
  -- Ardour cannot close a session while Lua holds a part of it.
  collectgarbage()
  close_session()
end
