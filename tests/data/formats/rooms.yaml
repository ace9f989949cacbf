# Three talks and their rooms.
name: rooms
description: a little of everything
objective: min
domains:
  room: {values: [east, west]}
  hour: {values: [9 .. 11]}
  flag: {values: [true, false]}
external_variables:
  rain: {domain: flag, initial_value: true}
variables:
  talk: {domain: room, cost_function: 0.5 if talk == 'east' else 2}
  demo: {domain: room}
  start: {domain: hour}
constraints:
  apart:
    type: extensional
    variables: [talk, demo, rain]
    default: 1
    values:
      .inf: east east true | west west True
      -3: east west false
  late:
    type: intention
    function: |
      wait = abs(start - 10)
      if rain and demo in ('west', 'north'):
          wait += 4 * (start < 11)
      return wait ** 2
agents: [a, b, c]
