-- Gets guitar.wav and foot.mid into a session. Without its window Ardour cannot import, so they are
-- written into the file of a new session, which is then opened.

local TICKS_PER_BEAT = 1920
local REGION_IDS = { guitar = 9000, foot = 9100 }

local function guitar_xml()
  local sources, used = "", ""
  for channel = 0, plan.kind.inputs - 1 do
    local id = REGION_IDS.guitar + 1 + channel
    sources = sources .. ('<Source name="guitar.wav" type="audio" flags="" id="%d" channel="%d"/>'):format(id, channel)
    used = used .. (' source-%d="%d"'):format(channel, id)
  end
  local region = '<Region name="guitar" type="audio" id="%d" start="0" length="%d" channels="%d"%s/>'
  return sources, region:format(REGION_IDS.guitar, plan.samples, plan.kind.inputs, used)
end

local function foot_xml()
  local id = REGION_IDS.foot + 1
  local source = '<Source name="foot.mid" type="midi" flags="" id="%d">%s</Source>'
  -- Ardour draws lines between a controller's values, unless it has recorded them itself.
  local steps = ""
  for controller = 0, 127 do
    steps = steps .. ('<InterpolationStyle parameter="midicc-0-%d" style="Discrete"/>'):format(controller)
  end
  local region = '<Region name="foot" type="midi" id="%d" start="b0" length="b%d@b0" source-0="%d"/>'
  return source:format(id, steps), region:format(REGION_IDS.foot, plan.foot_beats * TICKS_PER_BEAT, id)
end

local function fill(xml, tag, contents)
  local filled, count = xml:gsub("<" .. tag .. "/>", ("<%s>%s</%s>"):format(tag, contents, tag))
  assert(count == 1, "a new session has no empty " .. tag)
  return filled
end

function create_with_recordings()
  assert(create_session("session", "session", plan.sample_rate), "cannot create a session")
  save_and_close()
  assert(os.rename("guitar.wav", "session/interchange/session/audiofiles/guitar.wav"))
  local sources, regions = guitar_xml()
  if plan.foot_beats > 0 then
    assert(os.rename("foot.mid", "session/interchange/session/midifiles/foot.mid"))
    local source, region = foot_xml()
    sources, regions = sources .. source, regions .. region
  end
  local xml = ARDOUR.LuaAPI.file_get_contents("session/session.ardour")
  local file = assert(io.open("session/session.ardour", "w"))
  assert(file:write(fill(fill(xml, "Sources", sources), "Regions", regions)))
  assert(file:close())
  open()
end

-- Puts "guitar" or "foot" at the start of a track.
function place(track, name)
  local region = ARDOUR.RegionFactory.region_by_id(PBD.ID(tostring(REGION_IDS[name])))
  assert(not region:isnil(), "Ardour has not read the recording of the " .. name)
  track:to_track():playlist():add_region(region, region:position(), 1, false)
end
