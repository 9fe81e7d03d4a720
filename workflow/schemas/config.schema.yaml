$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  A study. A key with x-sweep takes one value or a list of them, each checked as stated here;
  x-sweep names the first thing that depends on the key. Patterns, network builders and observables
  declare further keys by their parameters; config/README.md lists those of the built-in ones.
type: object
properties:
  name:
    description: The folder under results/.
    type: string
    pattern: '^\w([\w .+-]{0,98}[\w+-])?(?![\s\S])'
    x-expected: letters, digits, spaces and . _ + - only, starting with a letter or digit
    default: default
  seed:
    description: From which every realization's own seed is derived.
    type: integer
    minimum: 0
    default: 0
  realizations:
    description: Networks in each cell of the study.
    type: integer
    minimum: 1
    default: 32

  chi:
    description: The share of the degrees of freedom that is constrained; 0 is Poisson.
    type: number
    minimum: 0
    exclusiveMaximum: 1
    default: [0, 0.1, 0.2, 0.3, 0.4, 0.5]
    x-sweep: points
  n_points:
    description: Nodes in each network.
    type: integer
    minimum: 1
    default: 150
    x-sweep: points
  dim:
    description: Dimension of space.
    type: integer
    enum: [2, 3]
    default: 2
    x-sweep: points
  density:
    description: Points per unit volume.
    type: number
    exclusiveMinimum: 0
    default: 150
    x-sweep: points
    x-units: 1 / length^dim
  aspect_ratio:
    description: The box's side along x over each other side.
    type: number
    exclusiveMinimum: 0
    default: 1
    x-sweep: points
  pattern:
    description: >-
      The kind of point set, by name or as FILE.py:function; or with keys of its own, as in
      {name: rsa, exclusion: [0.6, 0.8]}.
    type: string
    default: stealthy
    x-sweep: points

  network:
    description: How the points are joined, by name or as FILE.py:function.
    type: string
    default: delaunay
    x-sweep: networks
  dilution:
    description: The share of the springs that is removed.
    type: number
    minimum: 0
    exclusiveMaximum: 1
    default: 0
    x-sweep: networks
    x-cut: dilution
  dilution_order:
    description: Which springs are removed first.
    type: string
    enum: [random, longest]
    default: random
    x-sweep: networks
    x-cut: dilution
  specimen:
    description: A periodic box, or a block with free sides that is gripped at two ends.
    type: string
    enum: [periodic, gripped]
    default: periodic
    x-sweep: networks
    x-cut: specimen
  grip_depth:
    description: The share of a specimen's length that each grip covers.
    type: number
    minimum: 0
    exclusiveMaximum: 0.5
    default: 0.1
    x-sweep: networks
  hole:
    description: The diameter of a central hole, as a share of the shortest side.
    type: number
    minimum: 0
    exclusiveMaximum: 1
    default: 0
    x-sweep: networks
    x-cut: hole
  notch:
    description: The depth of a notch, as a share of the side that it runs along.
    type: number
    minimum: 0
    exclusiveMaximum: 1
    default: 0
    x-sweep: networks
    x-cut: notch
  notch_place:
    description: Where the notch starts.
    type: string
    enum: [edge, centre, both]
    default: edge
    x-sweep: networks
    x-cut: notch
  notch_across:
    description: The axis of the pull that would open the notch.
    type: string
    enum: [x, "y", z]
    default: x
    x-sweep: networks
    x-cut: notch
  notch_width:
    description: As a share of the side along that axis; 0 is a crack.
    type: number
    minimum: 0
    exclusiveMaximum: 1
    default: 0
    x-sweep: networks
    x-cut: notch

  spring_law:
    description: Equal springs, or bars whose stiffness goes as 1 / length.
    type: string
    enum: [uniform, bars]
    default: uniform
    x-sweep: simulations
    x-material: true
  spring_stiffness:
    description: Of every spring, or of a bar one mean spacing long.
    type: number
    exclusiveMinimum: 0
    default: 1
    x-sweep: simulations
    x-material: true
    x-units: force / length
  spring_limit:
    description: The force at which a spring yields, in tension and in compression.
    type: number
    exclusiveMinimum: 0
    default: 0.001
    x-sweep: simulations
    x-material: true
    x-units: force
  strength_disorder:
    description: Relative standard deviation of the limits, which are log-normal.
    type: number
    minimum: 0
    default: 0
    x-sweep: simulations
  weibull_modulus:
    description: Of limits with a Weibull distribution; the larger, the less they spread.
    type: number
    minimum: 1
    default: .inf
    x-sweep: simulations
  kinematic_hardening:
    description: Kinematic hardening modulus, as a share of each spring's stiffness.
    type: number
    minimum: 0
    default: 0
    x-sweep: simulations
    x-material: true
  isotropic_hardening:
    description: Isotropic hardening modulus, as a share of each spring's stiffness.
    type: number
    minimum: 0
    default: 0
    x-sweep: simulations
    x-material: true
  ductility:
    description: The plastic flow that a spring survives, in elongations at yield; 0 is brittle.
    type: number
    minimum: 0
    default: .inf
    x-sweep: simulations
  breaks_in_compression:
    description: If false, springs break in tension only.
    type: boolean
    default: true
    x-sweep: simulations
  load:
    description: The load case.
    type: object
    additionalProperties: false
    default: {}
    x-sweep: simulations
    properties:
      label:
        description: Its name in datasets, tables and figures; by default, made from the rest.
        type: string
        minLength: 1
        maxLength: 200
      strain:
        description: The final strain, or the turning points of a path.
        type: array
        items: { type: number }
        minItems: 1
        default: [0.04]
      direction:
        description: A name, or a symmetric tensor as a list of rows.
        type: [string, array]
        items: { type: array, items: { type: number } }
        default: x
      free_sides:
        description: Let the other components of strain adjust to zero stress.
        type: boolean
        default: false
  method:
    description: The exact leapfrog, the catch-up for large networks, or an algorithm as printed.
    type: string
    enum: [leapfrog, catchup, leapfrog-full, leapfrog-reduced, catchup-full, catchup-reduced]
    default: leapfrog
    x-sweep: simulations
  catchup_tolerance:
    description: The relative error that the method catchup may make in stresses and strengths.
    type: number
    minimum: 0.000001
    maximum: 0.01
    default: 0.0001
    x-sweep: simulations
  catchup_steps:
    description: Time steps of a printed catch-up.
    type: integer
    minimum: 1
    default: 200
    x-sweep: simulations

  observables:
    description: More numbers to read off each result, each by name or as FILE.py:function.
    type: array
    items: { type: string }
    default: []

  order_metrics:
    description: Also measure each point set's H, alpha, tau and spread of cell volumes.
    type: boolean
    default: false
  baseline:
    description: "The swept values that cells are compared with, such as {pattern: poisson}."
    type: object
    additionalProperties: { type: [number, string, boolean] }
    default: {}
  along:
    description: More swept keys or measured quantities to fit the properties against.
    type: array
    items: { type: string }
    default: []

  data_folder:
    description: Where the paths under files start from.
    type: string
    default: .
  data_source:
    description: The address from which the files under checksums are fetched, if they are absent.
    type: string
    pattern: '^($|https?://|file://)'
    x-expected: an address that starts with https://, http:// or file://
    default: ""
  checksums:
    description: The SHA-256 of each file to fetch, by its path inside data_folder.
    type: object
    propertyNames:
      pattern: '^(?!/|(.*/)?\.\.(/|$))'
      x-expected: a path inside data_folder
    additionalProperties:
      type: string
      pattern: '^[0-9a-f]{64}$'
      x-expected: 64 hexadecimal digits
    default: {}
  files:
    description: Groups of your own point sets or networks, in place of generated ones.
    type: array
    default: []
    items:
      type: object
      additionalProperties: false
      properties:
        points:
          description: A path in which * matches anything; each match is a realization.
          type: string
        chi:
          description: The group's place along chi.
          type: number
        label:
          description: The group's name along sample, where the groups have no chi.
          type: string
          minLength: 1
          maxLength: 200
        adjacency:
          description: Adjacency matrices, with the same * as points.
          type: string
        edges:
          description: Edge lists, with the same * as points.
          type: string
        phases:
          description: In place of points, pictures or arrays whose labels are a composite's phases.
          type: string
        phase_stiffness:
          description: Of each label; 0 is void.
          type: object
          propertyNames: &labels { pattern: '^-?\d+$', x-expected: a whole number }
          additionalProperties: { type: number, minimum: 0 }
        phase_limit:
          description: Of each label; by default, 0.001.
          type: object
          propertyNames: *labels
          additionalProperties: { type: number, exclusiveMinimum: 0 }
        resolution:
          description: About how many springs span a pixel; by default, 1.
          type: number
          exclusiveMinimum: 0
        box:
          description: The sides of the box.
          type: array
          items: { type: number, exclusiveMinimum: 0 }
          minItems: 2
          maxItems: 3
        columns:
          description: Names for the columns of points, such as "id,x,y".
          type: string
        frame:
          description: Which of several frames, from 0; -1 is the last.
          type: integer
        fractional:
          description: Whether the coordinates are fractions of the box.
          type: boolean
        first_node:
          description: The number of the first node in edges.
          type: integer
          enum: [0, 1]
        edge_columns:
          description: Names for the columns of edges, such as "i,j,stiffness".
          type: string
  published:
    description: Values to show beside the study's own, for each chi.
    type: array
    default: []
    items:
      type: object
      additionalProperties: false
      required: [chi]
      properties:
        chi: { type: number }
        stiffness: { type: number }
        first_yield_strain: { type: number }
        yield_strength: { type: number }
        tensile_strength: { type: number }

  on_failure:
    description: Whether a failed realization stops the study or is recorded as missing.
    type: string
    enum: [stop, record]
    default: stop
  batch_size:
    description: Realizations in each job; 0 follows the size of the networks, and lets small cells share a job.
    type: integer
    minimum: 0
    default: 0
