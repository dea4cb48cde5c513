/**
 * What the gateway sends. The scene's nodes are those of scoresync/scene/nodes.py.
 *
 * @typedef {[number, number, number]} Colour
 * @typedef {[number, number, number, number]} Bounds
 * @typedef {{keys: [number, number][], ease?: string, source?: Track, live?: boolean, period?: number}} Track
 * @typedef {number | Track} Animated
 * @typedef {{position: number, live: number}} Instant
 *
 * @typedef {object} SceneNode
 * @property {"Group" | "Image" | "Rectangle" | "Ellipse" | "Polygon" | "Band" | "Path" | "Letters" | "Spot"} type
 * @property {Animated} [x]
 * @property {Animated} [y]
 * @property {Animated} [opacity]
 * @property {string} [action]
 * @property {SceneNode[]} [children]
 * @property {Animated} [rotation]
 * @property {Animated} [scale]
 * @property {Bounds} [clip]
 * @property {Bounds} [extent]
 * @property {Animated} [only]
 * @property {number} [width]
 * @property {number} [height]
 * @property {Colour} [colour]
 * @property {number} [stroke]
 * @property {number} [radius]
 * @property {[number, number][]} [points]
 * @property {string} [corners]
 * @property {string} [data]
 * @property {string} [text]
 * @property {number} [size]
 * @property {[string, number, number][]} [run] Each letter's name, x and squeeze.
 * @property {string} [key] An image's name at the gateway.
 * @property {Colour} [backdrop]
 * @property {string} [paper]
 *
 * @typedef {object} Scene
 * @property {number} width
 * @property {number} height
 * @property {Colour} background
 * @property {[string, string] | null} turns
 * @property {[string, string] | null} browses
 * @property {Record<string, string>} keys
 * @property {string} tap
 * @property {SceneNode[]} nodes
 * @property {SceneNode[]} upcoming
 *
 * @typedef {"stopped" | "playing" | "paused"} Motion
 * @typedef {{duration: number, motion: Motion, position: number, at: number}} Timeline
 * @typedef {{text: string, to: string, at: number}} Note
 *
 * @typedef {object} State
 * @property {number} from
 * @property {Timeline} timeline
 * @property {number} pausedFor
 * @property {number | null} countInUntil
 * @property {[string, number] | null} cue
 * @property {Note[]} notes
 *
 * @typedef {[string, string, string, string]} Identity Name, composer, type and version.
 *
 * @typedef {object} Score
 * @property {string} key
 * @property {Identity} identity
 * @property {string | null} problem
 * @property {string[]} parts
 * @property {number} firstPart
 * @property {boolean} isConducted Whether it has a rate.
 * @property {boolean} [hasBars] A node of release 0.1.0 sends neither this nor `unplacedMarks`.
 * @property {string} work The key of its journal, if it can be edited.
 * @property {number} earliest
 * @property {[string, number, number][]} optionFields
 * @property {(number | string)[]} options
 * @property {[number, string, string, string?][]} landmarks Position and name; and for a console
 *   mark, its id and its bar.
 * @property {[string, string][]} [unplacedMarks] The name and id of each whose bar is cut.
 *
 * @typedef {object} Mark
 * @property {string} id
 * @property {string} [tool]
 * @property {string} [layer]
 * @property {string} [owner]
 * @property {number} [part]
 * @property {string} [paper]
 * @property {Colour} [colour]
 * @property {number} [size]
 * @property {number[]} [steps]
 * @property {string} [text]
 *
 * @typedef {object} Device
 * @property {string} name
 * @property {string} player
 * @property {string} role
 * @property {string} address
 * @property {string} part
 * @property {number | null} delay
 * @property {number | null} clock_error
 * @property {boolean | null} has_score
 *
 * @typedef {{name: string, base: string | null, commands: number, pending: number, open: boolean}} Version
 * @typedef {{command: number, status: string, author: string, part: number, bar: string, text: string, needs: number[], time: string}} EditRow
 *
 * @typedef {object} Archive
 * @property {string} mode
 * @property {Version[]} versions
 * @property {EditRow[]} commands The last of those that match.
 * @property {number} matching
 * @property {string} problem
 * @property {string[]} authors
 * @property {string[]} families
 * @property {string} ensemble
 * @property {string[]} [lacking]
 * @property {boolean} isProtected
 *
 * @typedef {"viewer" | "player" | "leader" | "conductor" | "archivist"} Role
 * @typedef {{session: string, commanded: boolean, role: Role, badKey: boolean, key: string}} Welcome
 *
 * @typedef {object} News
 * @property {Welcome} welcome
 * @property {{sent: number, time: number}} pong
 * @property {{session: string, states: State[]}} transport
 * @property {{score: Score | null, setList: {identity: Identity, duration: number, key?: string}[]}} programme
 * @property {{health: string, fellows: {host: string, port: number, leads: boolean}[]}} whereabouts
 * @property {{letters: Record<string, string>}} letters
 * @property {{at: number, part: number, takesInk: boolean, scene: any}} scene
 * @property {{part: number | null}} preparing
 * @property {{texts: string[]}} notices
 * @property {{devices: Device[]}} devices
 * @property {{archive: Archive | null}} archive
 * @property {{token: string, error: string, remark: string}} answer
 * @property {{text: string, isOfPart?: boolean}} refusal
 * @property {{trouble: string}} disk
 * @property {{number: number, isUnsaved?: boolean}} receipt
 * @property {{marks: Mark[]}} erased
 */
export {};
