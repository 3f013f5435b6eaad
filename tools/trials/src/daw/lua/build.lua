-- Makes the session that `plan` describes, and leaves it open.

local LAST = ARDOUR.PresentationInfo.max_order
local MIDI = ARDOUR.DataType("midi")

local function connect(output, input)
  for channel = 0, input:n_ports():n_audio() - 1 do
    local port = output:audio(math.min(channel, output:n_ports():n_audio() - 1))
    assert(port:connect(input:audio(channel):name()) == 0, "cannot connect " .. port:name())
  end
end

-- Returns the track or bus that is to hold the plugin.
local function add_guitar(kind)
  local track = Session:new_audio_track(
    kind.inputs, kind.outputs, nil, 1, "Guitar", LAST, ARDOUR.TrackMode.Normal, false):front()
  place(track, "guitar")
  local route = track
  if kind.is_bus then
    route = Session:new_audio_route(
      kind.inputs, kind.outputs, nil, 1, "Bus", ARDOUR.PresentationInfo.Flag.AudioBus, LAST):front()
    connect(track:output(), route:input())
  end
  route:set_strict_io(kind.is_strict)
  connect(route:output(), Session:master_out():input())
  return route
end

local function add_plugin(route)
  -- With its automation timed in samples, and not in beats.
  local processor = ARDOUR.LuaAPI.new_plugin_with_time_domain(
    Session, "Fretshift", ARDOUR.PluginType.VST3, Temporal.TimeDomain.AudioTime, "")
  assert(not processor:isnil(), "Ardour does not find the plugin")
  assert(route:add_processor_by_index(processor, 0, nil, true) == 0, "the track refuses the plugin")
  return processor:to_insert()
end

-- As in the Pin Connections window: a MIDI track feeds the plugin through a side-chain input.
local function add_foot(route, insert)
  local one_port = ARDOUR.ChanCount(MIDI, 1)
  local track = Session:new_midi_track(
    one_port, one_port, true, ARDOUR.PluginInfo(), nil, nil, 1, "Foot", LAST, ARDOUR.TrackMode.Normal, false,
    false):front()
  place(track, "foot")
  assert(route:add_sidechain(insert), "cannot add a side-chain")
  local input = insert:sidechain_input()
  assert(input:add_port("", nil, MIDI) == 0, "cannot add a MIDI side-chain")
  assert(track:output():midi(0):connect(input:midi(0):name()) == 0, "cannot connect the MIDI track")
  local pins = insert:input_map(0)
  pins:set(MIDI, 0, 0)
  insert:set_input_map(0, pins)
end

local function load_preset(insert, name)
  local plugin = insert:plugin(0)
  local preset = assert(plugin:preset_by_label(name), "the preset menu has no " .. name)
  assert(plugin:load_preset(preset), "cannot load the preset " .. name)
end

local function automate(insert, step)
  local plugin = insert:plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == step.parameter then
      local _, points = ARDOUR.LuaAPI.plugin_automation(insert, index)
      points:add(Temporal.timepos_t(step.sample - 1), step.from, false, false)
      points:add(Temporal.timepos_t(step.sample), step.to, false, false)
      local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
      insert:to_automatable():automation_control(parameter, false):set_automation_state(ARDOUR.AutoState.Play)
      return
    end
  end
  error("the plugin has no parameter " .. step.parameter)
end

function build()
  ARDOUR.config():set_output_auto_connect(ARDOUR.AutoConnectOption.ManualConnect)
  create_with_recordings()
  local route = add_guitar(plan.kind)
  local insert = add_plugin(route)
  if plan.foot_beats > 0 then add_foot(route, insert) end
  if plan.preset then load_preset(insert, plan.preset) end
  for _, step in ipairs(plan.steps) do automate(insert, step) end
end
