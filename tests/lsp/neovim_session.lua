-- Uses the server with the keys that docs/editors.md lists, and writes down what it sees.
local seen = {}

local function await(what, is_done)
  assert(vim.wait(60000, is_done, 10), "timed out waiting for " .. what)
end

local function text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), "mtx", false)
end

local function change(what, action)
  local before = text()
  action()
  await(what, function() return text() ~= before end)
  seen[what] = text()
end

local function list(keys, get)
  press(keys)
  await(keys, function() return #get() > 0 end)
  local items = get()
  vim.cmd("cclose | lclose")
  return items
end

local function popup(keys)
  local window
  press(keys)
  await(keys, function()
    window = vim.b.lsp_floating_preview
    return window and vim.api.nvim_win_is_valid(window)
  end)
  local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)
  vim.api.nvim_win_close(window, true)
  return table.concat(lines, "\n")
end

local function session()
  vim.ui.select = function(items, _, choose) choose(items[1], 1) end
  vim.ui.input = function(_, confirm) confirm("total") end

  seen.errors = {}
  for _, name in ipairs({ "a.loop", "a.while", "a.simpl", "a.sbc", "a.sl" }) do
    vim.cmd.edit(name)
    await(name, function() return #vim.diagnostic.get(0) > 0 end)
    local first = vim.diagnostic.get(0)[1]
    seen.errors[name] =
      vim.api.nvim_buf_get_text(0, first.lnum, first.col, first.end_lnum, first.end_col, {})[1]
  end

  press("]d")
  seen.diagnostic = popup("<C-w>d")
  change("fixed", function() press("gra") end)
  await("no errors", function() return #vim.diagnostic.get(0) == 0 end)
  press("/loop<CR>")
  seen.hover = popup("K")
  press("/then sum/e<CR><C-]>")
  seen.definition = vim.api.nvim_win_get_cursor(0)
  seen.references = #list("grr", vim.fn.getqflist)
  seen.symbols = #list("gO", function() return vim.fn.getloclist(0) end)
  change("renamed", function() press("grn") end)
  change("formatted", function() vim.lsp.buf.format({ timeout_ms = 60000 }) end)

  press("/then total/e<CR>hhhh")
  local client = vim.lsp.get_clients({ name = "simplc" })[1]
  local here = vim.lsp.util.make_position_params(0, client.offset_encoding)
  local items = client:request_sync("textDocument/completion", here, 60000, 0).result
  seen.completions = vim.tbl_map(function(item) return item.label end, items)
  seen.omnifunc = vim.bo.omnifunc
end

local succeeded, fault = pcall(session)
seen.fault = not succeeded and fault or nil
vim.fn.writefile({ vim.json.encode(seen) }, "seen.json")
vim.cmd("qall!")
